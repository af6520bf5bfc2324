import { parserOf, withStrict, writerOf } from "../../compiler/compile.js";
import type { Mode, Node, Parser } from "../../compiler/node.js";
import { FAILED, type Run, STRICT } from "../../compiler/run.js";
import { wrapper } from "../../compiler/wrapper.js";
import { checkSchemaOptions } from "../../options.js";
import { fieldOf, schemaOf } from "../../schema.js";
import type { AnySchema, Infer, Input, Schema, SchemaOptions, Sync } from "../../types.js";
import { attempt, VALUE_ERROR, type Validator } from "./validator.js";

/** The options of `t.custom`: the conversions between the wire schema `S` and the type `T`. */
export interface CustomOptions<S, T> extends SchemaOptions {
  /** Makes a value from valid input, or rejects it with `throw new Invalid(message)`. */
  decode: (wire: Infer<S>) => Sync<T>;
  /** Converts a value to its wire form. */
  encode: (value: T) => Input<S>;
}

/** The two functions of each custom node, for code that stores values: a user's type can only be kept in its wire form. */
export const codecs = new WeakMap<Node, { decode(wire: unknown): unknown; encode(value: unknown): unknown }>();

function encoded(encode: Validator, value: unknown, run: Run): unknown {
  // Only `encode` knows the type, and it may accept anything, so a union prefers a member that matches exactly.
  run.floor(STRICT);
  try {
    return attempt(value, run, encode, value);
  } catch (error) {
    // A union offers the values of its other members too, which `encode` was not written for.
    if (run.trials === 0 || !(error instanceof TypeError)) throw error;
    return run.fail(VALUE_ERROR, value, { error: error.message });
  }
}

function customParser(wire: Node, decode: Validator, encode: Validator, mode: Mode): Parser {
  const parse = parserOf(wire, mode);
  if (mode.source === "code" || mode.source === "decoded") {
    return (value, run) => {
      const data = encoded(encode, value, run);
      const checked = data === FAILED ? FAILED : parse(data, run);
      if (checked === FAILED) return FAILED;
      return run.remakesCustom ? attempt(value, run, decode, checked) : value;
    };
  }
  return (input, run) => {
    const data = parse(input, run);
    return data === FAILED ? FAILED : attempt(input, run, decode, data);
  };
}

/** A type of your own, which is read and written as `schema`. */
export function custom<S extends AnySchema, T>(schema: S, options: CustomOptions<S, T>): Schema<T> {
  checkSchemaOptions("custom", options, "decode encode");
  const wire = fieldOf(schema, "The wire schema of t.custom");
  const { decode, encode, ...meta } = options;
  if (typeof decode !== "function" || typeof encode !== "function") {
    throw new TypeError("t.custom needs two functions: t.custom(schema, { decode, encode }).");
  }
  const node = wrapper(() => wire.node, {
    isCustom: true,
    parser: (mode) => customParser(wire.node, decode, encode, withStrict(mode, options.strict)),
    writer(plan) {
      const write = writerOf(wire.node, plan);
      return (value, out) => {
        const data = encoded(encode, value, out);
        return data === FAILED ? FAILED : write(data, out);
      };
    },
  });
  codecs.set(node, { decode, encode });
  return schemaOf({ node, meta: { ...wire.meta, ...meta } });
}
