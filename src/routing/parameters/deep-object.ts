import type { Pairs } from "../../http/pairs.js";
import { alternatives } from "../../models/compiler/graph.js";
import type { Node } from "../../models/compiler/node.js";
import { flattened } from "../../models/kinds/wrappers/standard/outline.js";
import type { JsonSchema } from "../../models/types.js";
import { type Entries, readField, setOwn } from "../../models/values.js";
import { membersUnder } from "./parameter.js";
import { type Arity, arityOf, collapse, outlineArity, standardOutline } from "./text-values.js";

/** The arity of each key under a schema, at any depth. It is built on demand, since a schema may be recursive. */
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
