import { EVERY, isIndex, type KeySelection } from "../../models/compiler/dump-plan.js";
import { alternatives } from "../../models/compiler/graph.js";
import type { Node } from "../../models/compiler/node.js";

/** The nodes whose keys a selection's names refer to. For a list, those are its items. */
function holdersUnder(roots: readonly Node[], seen = new Set<Node>()): Node[] {
  return roots.flatMap(alternatives).flatMap((node) => {
    if (seen.has(node)) return [];
    seen.add(node);
    return node.shape === "list" || node.isJsonText ? holdersUnder(node.children(), seen) : node;
  });
}

/** Rejects a name in `exclude` that no field has: a misspelling would leak the field that it was meant to hide. */
export function checkExclusions(roots: readonly Node[], selection: KeySelection): void {
  const holders = holdersUnder(roots);
  const isOpen = holders.some(({ shape, extra }) => shape === "record" || shape === "opaque" || extra === "allow");
  if (isOpen || holders.length === 0) return;
  const members = holders.flatMap((node) => node.members ?? []);
  for (const [key, inner] of selection) {
    if (key === EVERY || isIndex(key) || holders.some(({ model }) => model && key in model.type.prototype)) continue;
    const fields = members.filter(({ name }) => name === key).map(({ field }) => field.node);
    if (fields.length === 0) {
      const names = [...new Set(members.map(({ name }) => name))].join(", ");
      throw new TypeError(`dump excludes "${key}", but the response has no such field. There it has: ${names}.`);
    }
    if (inner !== true) checkExclusions(fields, inner);
  }
}
