import { parserOf, writerOf } from "../../compiler/compile.js";
import type { Node, Parser, Writer } from "../../compiler/node.js";
import { wrapper } from "../../compiler/wrapper.js";
import { checkSchemaOptions } from "../../options.js";
import { fieldOf, innerFieldOf, schemaOf } from "../../schema.js";
import type { AnySchema, Class, Infer, Input, Schema, SchemaOptions, WithAliasList } from "../../types.js";

/**
 * A schema that is declared later, or that holds itself. TypeScript cannot infer a type that holds itself, so name it.
 * The second type argument is the input type, where that differs.
 *
 * @example
 * class Category extends model({
 *   name: t.string(),
 *   children: t.array(t.lazy<Category>((): Class<Category> => Category)),
 * }) {}
 */
export function lazy<Out = never, In = Out>(
  get: () => NoInfer<Class<Out> | Schema<Out, In>>,
  options?: WithAliasList<SchemaOptions>,
): Schema<Out, In>;
/**
 * A schema that is declared later. It also gives any schema or model, another library's too, all our operations.
 *
 * @example
 * const Book = t.object({ author: t.lazy(() => Author) });
 * const Author = t.object({ name: t.string() });
 */
export function lazy<S extends AnySchema>(
  get: () => S,
  options?: WithAliasList<SchemaOptions>,
): Schema<Infer<S>, Input<S>>;
export function lazy(get: () => unknown, options: WithAliasList<SchemaOptions> = {}): Schema<unknown> {
  checkSchemaOptions("lazy", options, "");
  let target: Node | undefined;
  const targetOf = options.exclude ? fieldOf : innerFieldOf;
  const inner = () => (target ??= targetOf(get(), "What t.lazy returned").node);
  let isLabelling = false;
  // Compiling on the first call is what ends the recursion.
  const node = wrapper(inner, {
    label() {
      if (isLabelling) return "...";
      isLabelling = true;
      const label = inner().label();
      isLabelling = false;
      return label;
    },
    parser(mode) {
      let parse: Parser | undefined;
      return (input, run) => {
        parse ??= parserOf(inner(), mode);
        return parse(input, run);
      };
    },
    writer(plan) {
      let write: Writer | undefined;
      return (value, out) => {
        write ??= writerOf(inner(), plan);
        return write(value, out);
      };
    },
  });
  return schemaOf({ node, meta: options });
}
