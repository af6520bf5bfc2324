import type { Describer, Node } from "./node.js";

const MAX_SCHEMA_DEPTH = 1000;

/** `root` and every node under it, each once. Nodes that are already in `seen` are skipped. */
export function nodesUnder(
  root: Node,
  enter: (node: Node) => boolean = () => true,
  seen = new Set<Node>(),
  direction?: Describer["direction"],
): Set<Node> {
  const visit = (node: Node, depth: number): void => {
    if (seen.has(node)) return;
    if (depth > MAX_SCHEMA_DEPTH) {
      throw new TypeError("A schema has no end: t.lazy must return an existing schema, not make a new one each time.");
    }
    seen.add(node);
    if (enter(node)) for (const child of node.children(direction)) visit(child, depth + 1);
  };
  visit(root, 0);
  return seen;
}

/** Whether any node passes `test`, from `root` down. */
export const holds = (root: Node, test: (node: Node) => unknown, enter?: (node: Node) => boolean): boolean =>
  [...nodesUnder(root, enter)].some(test);

/** Whether a node only wraps others or chooses among them, so that its input and value are a child's. */
export const isTransparent = ({ shape }: Node): boolean => shape === "wrapper" || shape === "union";

/** Like `isTransparent`, for a value that has been parsed: that of a `t.json` is its child's. */
export const passesValue = (node: Node): boolean => isTransparent(node) || node.isJsonText === true;

/** The nodes that a value may really be: what is left after looking through wrappers and unions. */
export function alternatives(root: Node): Node[] {
  return [...nodesUnder(root, isTransparent)].filter((node) => !isTransparent(node));
}

/** Whether every value of it is read from a string of JSON. */
export const isJsonText = (root: Node): boolean => alternatives(root).every((node) => node.isJsonText);

export const mayBeNull = (root: Node): boolean =>
  holds(root, (node) => node.isNullable || node.choices?.includes(null), passesValue);

/** The node under all wrappers. */
export function unwrap(root: Node): Node {
  return [...nodesUnder(root, (node) => node.shape === "wrapper")].at(-1) as Node;
}

/** Whether a scalar input to this node may be a secret. The fields of an object are checked on their own. */
export const mayBeSecret = (root: Node): boolean =>
  holds(
    root,
    (node) => node.isSecret,
    (node) => node.shape !== "object",
  );

const exactness = new WeakMap<Node, boolean>();

export function needsExactNumbers(root: Node): boolean {
  let needs = exactness.get(root);
  if (needs === undefined) {
    needs = holds(root, (node) => node.needsExactNumbers || node.holdsBigint?.());
    exactness.set(root, needs);
  }
  return needs;
}
