import { nodesUnder, passesValue } from "../../models/compiler/graph.js";
import type { Node } from "../../models/compiler/node.js";
import { codecs } from "../../models/kinds/wrappers/custom.js";

const isPassedThrough = (node: Node) => passesValue(node) && !codecs.has(node);

const leaves = new WeakMap<Node, Node[]>();

function leavesOf(root: Node): Node[] {
  let found = leaves.get(root);
  if (!found) {
    found = [...nodesUnder(root, isPassedThrough)].filter((node) => !isPassedThrough(node));
    leaves.set(root, found);
  }
  return found;
}

/**
 * The nodes that may describe one place in a value: all members of a union, and none inside `t.unknown`. Stored data
 * is self-describing, so a cursor is needed only to find the class of a model or of a custom kind.
 */
export class SchemaCursor {
  readonly nodes: readonly Node[];

  constructor(roots: readonly Node[]) {
    this.nodes = [...new Set(roots.flatMap(leavesOf))];
  }

  get models(): Node[] {
    return this.nodes.filter((node) => node.model);
  }

  get customs(): Node[] {
    return this.nodes.filter((node) => codecs.has(node));
  }

  /** The cursor for the value under a key of an object or a record. */
  entry(key: string): SchemaCursor {
    return new SchemaCursor(
      this.nodes.flatMap(({ shape, item, members }) =>
        shape === "record" ? (item ?? []) : (members?.find(({ name }) => name === key)?.field.node ?? []),
      ),
    );
  }

  /** The cursor for an item in a list, a set or a tuple. */
  item(index: number): SchemaCursor {
    return new SchemaCursor(
      this.nodes.flatMap((node) => (node.shape === "list" ? (node.item ?? node.children()[index] ?? []) : [])),
    );
  }
}

export const NO_SCHEMA = new SchemaCursor([]);
