import { planAt } from "../../../compiler/dump-plan.js";
import { type Describer, isRequired, type Member, type ModelInfo, type Node } from "../../../compiler/node.js";
import { titled } from "../../../json-schema.js";
import type { JsonSchema } from "../../../types.js";
import { assertDistinctKeys, isAlwaysWritten, isExcluded, type Shape, writtenKey } from "./members.js";
import { objectParser } from "./parser.js";
import { objectWriter } from "./writer.js";

/** The fields that are read, or those that are written. */
const membersFor = ({ members, computed }: Shape, direction: Describer["direction"]): readonly Member[] =>
  direction === "input" ? members : [...members, ...computed].filter((member) => !isExcluded(member));

function describe(shape: Shape, describer: Describer): JsonSchema {
  const { plan } = describer;
  const isInput = describer.direction === "input";
  const keyOf = (member: Member) => (isInput ? member.inputKey : writtenKey(member, plan));
  const members = membersFor(shape, describer.direction);
  const properties = members.map((member) => {
    const schema = titled(keyOf(member), describer.field(member.field, planAt(plan, member.name) ?? plan));
    return [keyOf(member), shape.computed.includes(member) ? { ...schema, readOnly: true } : schema];
  });
  const required = members.filter((member) => (isInput ? isRequired(member.field) : isAlwaysWritten(member, plan)));
  return {
    type: "object",
    properties: Object.fromEntries(properties),
    required: required.length > 0 ? [...new Set(required.map(keyOf))] : undefined,
    additionalProperties: shape.extra === "forbid" ? false : shape.extra === "allow" || undefined,
    ...shape.annotations,
  };
}

export function objectNode(shape: Shape, model?: ModelInfo): Node {
  const all = [...shape.members, ...shape.computed];
  assertDistinctKeys(membersFor(shape, "output"));
  const node: Node = {
    shape: "object",
    members: shape.members,
    extra: shape.extra,
    hasBefore: shape.before !== undefined,
    populateByName: shape.populateByName,
    model,
    needsExactNumbers: shape.extra === "allow",
    label: () => (model ? model.name || "model" : "typed-dict"),
    children: (direction) => (direction ? membersFor(shape, direction) : all).map(({ field }) => field.node),
    parser: (mode) => objectParser(shape, node, mode),
    writer: (plan) => objectWriter(shape, node, plan),
    describe: (describer) => describe(shape, describer),
  };
  return node;
}
