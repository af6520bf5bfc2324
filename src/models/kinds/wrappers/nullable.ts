import { parserOf, writerOf } from "../../compiler/compile.js";
import type { Node } from "../../compiler/node.js";
import { wrapper } from "../../compiler/wrapper.js";

export function nullable(inner: Node): Node {
  if (inner.isNullable) return inner;
  return wrapper(() => inner, {
    isNullable: true,
    label: () => `nullable[${inner.label()}]`,
    parser(mode) {
      const parse = parserOf(inner, mode);
      return (input, run) => (input === null ? null : parse(input, run));
    },
    writer(plan) {
      const write = writerOf(inner, plan);
      return (value, out) => (value === null ? out.ascii("null") : write(value, out));
    },
    describe(describer) {
      const schema = describer.node(inner);
      const members = Object.keys(schema).length === 1 && Array.isArray(schema.anyOf) ? schema.anyOf : [schema];
      return { anyOf: [...members.filter((member) => member.type !== "null"), { type: "null" }] };
    },
  });
}
