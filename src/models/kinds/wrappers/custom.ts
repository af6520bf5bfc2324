import { parserOf, withStrict, writerOf } from "../../compiler/compile.js";
import type { DumpPlan } from "../../compiler/dump-plan.js";
import type { Mode, Node, Parser, Writer } from "../../compiler/node.js";
import { FAILED, LAX, type Run, STRICT } from "../../compiler/run.js";
import { wrapper } from "../../compiler/wrapper.js";
import { issueType } from "../../issues.js";
import { checkSchemaOptions } from "../../options.js";
import { fieldOf, schemaOf } from "../../schema.js";
import type { AnySchema, Infer, Input, Schema, SchemaOptions, Sync, WithAliasList } from "../../types.js";
import { attempt, VALUE_ERROR, type Validator } from "./validator.js";

/** The options of `t.custom`: the conversions between the wire schema `S` and the type `T`. */
export interface CustomOptions<S, T> extends SchemaOptions {
  /** Makes a value from valid input, or rejects it with `throw new Invalid(message)`. */
  decode: (wire: Infer<S>, ...context: never[]) => Sync<T>;
  /** Converts a value to its wire form. */
  encode: (value: T) => Input<S>;
}

/** What to say where a one-way `t.custom` is used in the direction that it lacks. */
export const LACKS = {
  decode: "has no decode, so it cannot be read. Give it one, or use it only in output.",
  encode: "has no encode, so it cannot be written. Give it one, or give its field { exclude: true }.",
};

const NO_ENCODE = issueType("json_type", `This t.custom ${LACKS.encode}`);

/** The functions of each custom node that has both, for code that stores values: a user's type can only be kept in its wire form. */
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

/** Without both functions there is no way to check a value that is already decoded. */
const unchecked: Parser = (value, run) => {
  run.floor(LAX);
  return value;
};

function customParser(wire: Node, decode: Validator | undefined, encode: Validator | undefined, mode: Mode): Parser {
  const parse = parserOf(wire, mode);
  if (mode.source === "code" || mode.source === "decoded") {
    if (!decode || !encode) return unchecked;
    return (value, run) => {
      const data = encoded(encode, value, run);
      const checked = data === FAILED ? FAILED : parse(data, run);
      if (checked === FAILED) return FAILED;
      return run.remakesCustom ? attempt(value, run, decode, checked) : value;
    };
  }
  if (!decode) return (_, run) => run.misuse("t.custom", LACKS.decode);
  return (input, run) => {
    const data = parse(input, run);
    return data === FAILED ? FAILED : attempt(input, run, decode, data);
  };
}

function customWriter(wire: Node, encode: Validator | undefined, plan: DumpPlan): Writer {
  if (!encode) return (_, out) => out.fail(NO_ENCODE, null);
  const write = writerOf(wire, plan);
  return (value, out) => {
    const data = encoded(encode, value, out);
    return data === FAILED ? FAILED : write(data, out);
  };
}

/**
 * A type of your own, which is read and written as `schema`.
 *
 * @example
 * const Tags = t.custom(t.string(), { decode: (text) => text.split(","), encode: (tags) => tags.join(",") });
 * Tags.parse("tea,milk"); // ["tea", "milk"]
 */
export function custom<S extends AnySchema, T>(schema: S, options: WithAliasList<CustomOptions<S, T>>): Schema<T>;
/**
 * A type of your own that is only read, with `decode`, or only written, with `encode`. A constructor accepts it
 * unchecked.
 *
 * @example
 * t.custom(t.string(), { decode: (text) => text.split(",") }).parse("tea,milk"); // ["tea", "milk"]
 */
export function custom<S extends AnySchema, T>(
  schema: S,
  options: WithAliasList<Partial<CustomOptions<S, T>>> & ({ decode: unknown } | { encode: unknown }),
): Schema<T>;
export function custom(
  schema: AnySchema,
  options: WithAliasList<Partial<CustomOptions<AnySchema, unknown>>>,
): Schema<unknown> {
  checkSchemaOptions("custom", options, "decode encode");
  const wire = fieldOf(schema, "The wire schema of t.custom");
  const { decode, encode, ...meta } = options;
  const given = [decode, encode].filter((each) => each !== undefined);
  if (given.length === 0 || given.some((each) => typeof each !== "function")) {
    throw new TypeError("t.custom needs two functions, or one of them: t.custom(schema, { decode, encode }).");
  }
  const node = wrapper(() => wire.node, {
    isCustom: true,
    lacks: !decode ? "decode" : !encode ? "encode" : undefined,
    parser: (mode) => customParser(wire.node, decode, encode, withStrict(mode, options.strict)),
    writer: (plan) => customWriter(wire.node, encode, plan),
  });
  if (decode && encode) codecs.set(node, { decode, encode });
  return schemaOf({ node, meta: { ...wire.meta, ...meta } });
}
