import type { Pairs } from "../../http/pairs.js";
import { alternatives } from "../../models/compiler/graph.js";
import type { Field, Node } from "../../models/compiler/node.js";
import { jsonSchemaOf } from "../../models/json-schema.js";
import { alternativesOf, flattened, outlineOf } from "../../models/kinds/wrappers/standard/outline.js";
import type { JsonSchema } from "../../models/types.js";
import { type Entries, readField, setOwn } from "../../models/values.js";
import { membersUnder } from "./parameter.js";

/** How the values of a key that may be repeated become one input. */
export type Arity = "last" | "list" | "either";

const outlines = new WeakMap<Node, JsonSchema>();

/** The outline of another library's schema, which is the only source for its shape. Empty for our own kinds. */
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

/** What the keys under a node hold, found out as requests need it, since a node may hold itself. */
export class Nesting {
  readonly arity: Arity;
  private readonly children = new Map<Node | JsonSchema, Nesting>();
  private readonly members: Map<string, Node>;
  private readonly others: Node | undefined;

  /** Inside another library's schema there are no nodes, only its `outline`. */
  constructor(
    node: Node | undefined,
    private readonly outline: JsonSchema = node ? standardOutline(node) : {},
  ) {
    this.arity = node ? arityOf(node) : outlineArity(outline);
    const members = node ? membersUnder(node) : [];
    this.members = new Map(members.flatMap(({ inputKeys, field }) => inputKeys.map((key) => [key, field.node])));
    this.others = node && alternatives(node).find(({ shape }) => shape === "record")?.item;
  }

  at(key: string): Nesting {
    const node = this.members.get(key) ?? this.others;
    const { properties = {}, additionalProperties } = this.outline;
    const inner = node ?? ((readField(properties as object, key) ?? additionalProperties) as JsonSchema | undefined);
    if (!inner) return UNKNOWN;
    if (!this.children.has(inner)) {
      this.children.set(inner, node ? new Nesting(node) : new Nesting(undefined, flattened(inner as JsonSchema)));
    }
    return this.children.get(inner) as Nesting;
  }
}

const UNKNOWN = new Nesting(undefined);

/** Gathers `name[a][b]=1` into `{ a: { b: "1" } }`. A last `[]`, which many clients add to a list, is ignored. */
export function deepObject(pairs: Pairs, name: string, root: Nesting): Entries | undefined {
  let object: Entries | undefined;
  for (const [rawKey, given] of pairs) {
    if (!rawKey.startsWith(`${name}[`) || !rawKey.endsWith("]")) continue;
    const key = rawKey.endsWith("][]") ? rawKey.slice(0, -2) : rawKey;
    const values = pairs.has(key) ? [...(pairs.get(key) ?? []), ...(pairs.get(`${key}[]`) ?? [])] : given;
    const path = key.slice(name.length + 1, -1).split("][");
    object ??= {};
    let holder = object;
    let nesting = root;
    for (const [depth, part] of path.entries()) {
      nesting = nesting.at(part);
      const present = Object.hasOwn(holder, part) ? holder[part] : undefined;
      const isObject = typeof present === "object" && !Array.isArray(present);
      if (depth === path.length - 1) setOwn(holder, part, collapse(values, nesting.arity));
      else if (!isObject) setOwn(holder, part, {});
      holder = holder[part] as Entries;
    }
  }
  return object;
}
