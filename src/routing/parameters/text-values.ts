import { alternatives } from "../../models/compiler/graph.js";
import type { Field, Node } from "../../models/compiler/node.js";
import { jsonSchemaOf } from "../../models/json-schema.js";
import { alternativesOf, outlineOf } from "../../models/kinds/wrappers/standard/outline.js";
import type { JsonSchema } from "../../models/types.js";

/** How the values of a key that may be repeated become one input. */
export type Arity = "last" | "list" | "either";

const outlines = new WeakMap<Node, JsonSchema>();

/** The flattened JSON Schema of another library's schema, which has no nodes to show its shape. Empty for our own kinds. */
export function standardOutline(root: Node): JsonSchema {
  const node = alternatives(root).find(({ shape }) => shape === "opaque");
  if (!node) return {};
  if (!outlines.has(node))
    outlines.set(node, node.probe?.() ?? outlineOf(jsonSchemaOf({ node, meta: {} } satisfies Field, "input")));
  return outlines.get(node) as JsonSchema;
}

export function outlineArity(outline: JsonSchema): Arity {
  const arities = alternativesOf(outline).map((member): Arity => {
    if (member.type === "array") return "list";
    return member.type || member.enum || "const" in member ? "last" : "either";
  });
  return new Set(arities).size === 1 ? (arities[0] as Arity) : "either";
}

/** Whether another library's union has a list, and no member that would accept a whole header with its commas. */
export function splitsHeader(outline: JsonSchema): boolean {
  const types = alternativesOf(outline).flatMap((member) => (member.enum || "const" in member ? [] : member.type));
  return types.includes("array") && !types.includes("string") && !types.includes(undefined);
}

export function arityOf(root: Node): Arity {
  const nodes = alternatives(root);
  if (nodes.some(({ shape }) => shape === "opaque")) return outlineArity(standardOutline(root));
  const lists = nodes.filter(({ shape }) => shape === "list");
  return lists.length === 0 ? "last" : lists.length === nodes.length ? "list" : "either";
}

export function collapse(values: readonly unknown[] | undefined, arity: Arity): unknown {
  if (values === undefined) return undefined;
  return arity === "list" || (arity === "either" && values.length > 1) ? values : values[values.length - 1];
}
