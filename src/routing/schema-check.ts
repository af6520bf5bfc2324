import { holds, nodesUnder } from "../models/compiler/graph.js";
import type { Describer, Member, Node } from "../models/compiler/node.js";
import { jsonSchemaOf } from "../models/json-schema.js";
import { LACKS } from "../models/kinds/wrappers/custom.js";

/** Equal for two schemas that the OpenAPI document would describe alike. */
const fingerprintOf = (node: Node): string =>
  JSON.stringify((["input", "output"] as const).map((direction) => jsonSchemaOf({ node, meta: {} }, direction)));

/** Finds the mistakes in an app's schemas at start-up. Routes share schemas, so each node is checked only once. */
export class SchemaCheck {
  private readonly seen = new Set<Node>();
  private readonly readable = new Set<Node>();
  private readonly writable = new Set<Node>();
  private readonly named = new Map<string, Node>();

  /** For a schema that is only documented. */
  declared(root: Node): void {
    for (const node of unseenUnder(root, this.seen)) {
      node.verify?.();
      if (!node.model?.isNameFixed) continue;
      const { name } = node.model;
      const earlier = this.named.get(name);
      // Each call of a generic model makes a new one, and equal ones share their place in the OpenAPI document.
      if (earlier && fingerprintOf(earlier) !== fingerprintOf(node))
        throw new TypeError(`Two models have the option { name: "${name}" }, and they differ. Give each its own name.`);
      this.named.set(name, node);
    }
  }

  input(root: Node, subject: string): void {
    this.declared(root);
    assertHas("decode", unseenUnder(root, this.readable, "input"), subject);
  }

  output(root: Node, subject: string): void {
    this.declared(root);
    const nodes = unseenUnder(root, this.writable, "output");
    assertHas("encode", nodes, subject);
    for (const node of nodes) node.assertWritable?.();
  }
}

/** Rejects a one-way `t.custom` among `nodes` that lacks the function, and names the field that holds it. */
function assertHas(needed: "decode" | "encode", nodes: readonly Node[], subject: string): void {
  const custom = nodes.find(({ lacks }) => lacks === needed);
  if (!custom) return;
  const isInField = ({ field }: Member) =>
    holds(
      field.node,
      (node) => node === custom,
      ({ shape }) => shape !== "object",
    );
  const member = nodes.flatMap(({ members }) => members ?? []).find(isInField);
  throw new TypeError(`The t.custom in ${member ? `the field "${member.name}" of ` : ""}${subject} ${LACKS[needed]}`);
}

function unseenUnder(root: Node, seen: Set<Node>, direction?: Describer["direction"]): Node[] {
  const found: Node[] = [];
  nodesUnder(root, (node) => found.push(node) > 0, seen, direction);
  return found;
}
