import { parserOf, writerOf } from "./compile.js";
import type { Node } from "./node.js";

/** A node that is `inner` in every respect but `changes`. `inner` is not asked for until the node is used. */
export function wrapper(inner: () => Node, changes: Partial<Node>): Node {
  return {
    shape: "wrapper",
    label: () => inner().label(),
    children: () => [inner()],
    parser: (mode) => parserOf(inner(), mode),
    writer: (plan) => writerOf(inner(), plan),
    describe: (describer) => describer.node(inner()),
    ...changes,
  };
}
