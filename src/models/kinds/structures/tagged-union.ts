import { parserOf, writerOf } from "../../compiler/compile.js";
import { alternatives } from "../../compiler/graph.js";
import {
  type Describer,
  type Field,
  type InputSource,
  isRequired,
  type Member,
  type Node,
} from "../../compiler/node.js";
import { FAILED, type Run } from "../../compiler/run.js";
import { issueType, shorten } from "../../issues.js";
import type { JsonSchema } from "../../types.js";
import { readField } from "../../values.js";
import { spell } from "../scalars/enum.js";
import { hasFields, isAlwaysWritten, keySourceOf, keysOf, NOT_AN_OBJECT, writtenKey } from "./object/members.js";

const TAG_NOT_FOUND = issueType<{ discriminator: string }>(
  "union_tag_not_found",
  ({ discriminator }) => `Unable to extract tag using discriminator ${discriminator}`,
);
const TAG_INVALID = issueType<{ discriminator: string; tag: string; expected_tags: string }>(
  "union_tag_invalid",
  (ctx) =>
    `Input tag '${ctx.tag}' found using ${ctx.discriminator} does not match any of the expected tags: ${ctx.expected_tags}`,
);

interface Table {
  /** The discriminator, as the first member declares it. */
  readonly member: Member;
  /** The discriminator of each member. */
  readonly tagFields: readonly Member[];
  readonly byTag: ReadonlyMap<unknown, Node>;
}

function tableOf(nodes: readonly Node[], discriminator: string): Table {
  const byTag = new Map<unknown, Node>();
  const tagFields: Member[] = [];
  for (const node of nodes) {
    for (const object of alternatives(node)) {
      const member = object.members?.find(({ name }) => name === discriminator);
      const tags = member
        ? alternatives(member.field.node).flatMap(({ choices }) => choices ?? [undefined])
        : [undefined];
      const reject = (why: string) => new TypeError(`t.union by "${discriminator}": ${object.label()} ${why}`);
      if (tags.includes(undefined)) throw reject(`needs a field "${discriminator}" that is a t.literal or a t.enum.`);
      tagFields.push(member as Member);
      if (tagFields[0]?.inputKeys.join() !== member?.inputKeys.join())
        throw reject("gives that field another alias than the other members do.");
      for (const tag of tags) {
        if ((byTag.get(tag) ?? node) !== node) throw reject(`has the tag ${spell(tag)}, which another member has too.`);
        byTag.set(tag, node);
      }
    }
  }
  return { member: tagFields[0] as Member, tagFields, byTag };
}

function showTag(tag: unknown): string {
  if (typeof tag === "string") return shorten(tag);
  if (typeof tag !== "object" || tag === null) return typeof tag === "symbol" ? "symbol" : shorten(spell(tag));
  return Array.isArray(tag) ? "[…]" : "{…}";
}

function dispatcher<R extends Run>(
  table: Table,
  source: InputSource,
  compile: (node: Node) => (input: unknown, run: R) => unknown,
) {
  const { member, byTag } = table;
  const steps = new Map([...byTag].map(([tag, node]) => [tag, compile(node)]));
  if (source === "text") for (const [tag, step] of [...steps]) if (!steps.has(`${tag}`)) steps.set(`${tag}`, step);
  const keys = keysOf(member, source, true);
  const discriminator = [...new Set([member.name, ...member.inputKeys])].map(spell).join(" | ");
  const expected = [...byTag.keys()].map(spell).join(", ");
  return (input: unknown, run: R) => {
    if (!hasFields(input)) return run.fail(NOT_AN_OBJECT, input);
    let tag: unknown;
    for (const key of keys) if (tag === undefined) tag = readField(input, key);
    if (tag === undefined) return run.fail(TAG_NOT_FOUND, input, { discriminator });
    const step = steps.get(tag);
    if (!step) return run.fail(TAG_INVALID, input, { discriminator, tag: showTag(tag), expected_tags: expected });
    const mark = run.rawIssues.length;
    const result = step(input, run);
    if (result === FAILED) run.locate(mark, typeof tag === "number" ? tag : showTag(tag));
    return result;
  };
}

function describe(members: readonly Field[], { member, tagFields, byTag }: Table, describer: Describer): JsonSchema {
  const { plan } = describer;
  const isInput = describer.direction === "input";
  const schemas = new Map(members.map((field) => [field.node, describer.field(field)]));
  const propertyName = isInput ? member.inputKey : writtenKey(member, plan);
  // A value that is written without its tag may fit several members, which `oneOf` would forbid.
  const isTagSent = (tag: Member) => isAlwaysWritten({ ...tag, field: { ...tag.field, optional: false } }, plan);
  if (!isInput && !tagFields.every((tag) => isTagSent(tag) && writtenKey(tag, plan) === propertyName)) {
    return { anyOf: [...schemas.values()] };
  }
  const mapping = [...byTag].map(([tag, node]) => [`${tag}`, schemas.get(node)?.$ref]);
  const isNamed = mapping.every(([, reference]) => reference);
  // The union needs the tag to pick a member, even where that member has a default for it.
  const isRequiredByMembers = tagFields.every(({ field }) => (isInput ? isRequired(field) : !field.optional));
  return {
    oneOf: [...schemas.values()],
    discriminator: { propertyName, mapping: isNamed ? Object.fromEntries(mapping) : undefined },
    required: isRequiredByMembers ? undefined : [propertyName],
  };
}

/** A union whose members a literal field tells apart. */
export function taggedUnion(members: readonly Field[], discriminator: string): Node {
  const nodes = members.map(({ node }) => node);
  let known: Table | undefined;
  const table = () => (known ??= tableOf(nodes, discriminator));
  return {
    shape: "union",
    label: () => `tagged-union[${nodes.map((node) => node.label()).join(",")}]`,
    children: () => nodes,
    verify: table,
    parser: (mode) => dispatcher(table(), keySourceOf(mode), (node) => parserOf(node, mode)),
    writer: (plan) => dispatcher(table(), "decoded", (node) => writerOf(node, plan)),
    describe: (describer) => describe(members, table(), describer),
  };
}
