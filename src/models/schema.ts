import type { StandardJSONSchemaV1 } from "@standard-schema/spec";
import { modeOf, writerOf } from "./compiler/compile.js";
import { defaultOf, fieldParser } from "./compiler/defaults.js";
import { planOf, WHOLE } from "./compiler/dump-plan.js";
import { needsExactNumbers } from "./compiler/graph.js";
import { FIELD, type Field, type InputSource, type Node, type Parser } from "./compiler/node.js";
import type { Output } from "./compiler/output.js";
import { FAILED, Run } from "./compiler/run.js";
import { ValidationError } from "./issues.js";
import { asData, asText, written } from "./json/dump.js";
import { indentJson } from "./json/indent.js";
import { readJsonInput } from "./json/read.js";
import { jsonSchemaOf } from "./json-schema.js";
import { nullable } from "./kinds/wrappers/nullable.js";
import { isStandardSchema, standardField } from "./kinds/wrappers/standard/index.js";
import { after, before, check } from "./kinds/wrappers/validator.js";
import { checkChoice, checkOptions, META } from "./options.js";
import { toDraft7 } from "./subschemas.js";
import type {
  DumpOptions,
  JsonSchemaOptions,
  Meta,
  ParseOptions,
  ParseResult,
  StandardProps,
  WithAliasList,
} from "./types.js";

export const isSchema = (value: unknown): boolean =>
  (Object(value) === value && FIELD in (value as object)) || isStandardSchema(value);

/** What any schema holds. `place` names it in the error, where it is not a schema. */
export function fieldOf(schema: unknown, place = "This"): Field {
  const field = (schema as { [FIELD]?: Field } | undefined)?.[FIELD];
  if (field) return field;
  if (isStandardSchema(schema)) return standardField(schema);
  const hint = typeof schema === "function" ? "Call it, as in t.string()." : "Use t.*, a model or a Standard Schema.";
  throw new TypeError(
    `${place} is not a schema. ${schema === undefined ? "If it is declared later, use t.lazy." : hint}`,
  );
}

/** The same for a schema inside another, such as a list's item. There `exclude` would hide nothing, so it is an error. */
export function innerFieldOf(schema: unknown, place: string): Field {
  const field = fieldOf(schema, place);
  if (!field.meta.exclude) return field;
  throw new TypeError(
    `${place} has { exclude: true }, which only a field of a model or an object can have. ` +
      "Move it to the field's outermost schema, or remove it with .meta({ exclude: false }).",
  );
}

function receiver(schema: unknown): Field {
  if (schema === undefined)
    throw new TypeError("A schema's method was called without its schema. Write (x) => Item.parse(x).");
  return fieldOf(schema);
}

const parsers = { value: new WeakMap<Field, Parser>(), json: new WeakMap<Field, Parser>() };

function parserFor(field: Field, source: InputSource & keyof typeof parsers): Parser {
  let parse = parsers[source].get(field);
  if (!parse) {
    parse = fieldParser(field, modeOf(source));
    parsers[source].set(field, parse);
  }
  return parse;
}

function runWith(options: ParseOptions | undefined): Run {
  if (options !== undefined) checkOptions("parse", options, "messages context");
  return new Run(options);
}

const errorOf = (field: Field, run: Run) => new ValidationError(run.issues(), field.node.model?.name);

function dumped<T>(field: Field, value: unknown, options: DumpOptions | undefined, convert: (out: Output) => T): T {
  const present = value === undefined ? defaultOf(field)?.peek() : value;
  return written(writerOf(field.node, options ? planOf(options) : WHOLE), present, convert, field.node.model?.name);
}

function rewrap(
  schema: unknown,
  wrap: (node: Node) => Node,
  presence?: Pick<Field, "optional" | "fallback">,
): Operations {
  const field = receiver(schema);
  return schemaOf({ ...field, node: wrap(field.node), ...presence });
}

const same = (node: Node) => node;

/**
 * The operations behind the `Schema` type. Model classes borrow them as statics, so they reach their field through
 * `receiver` and hold no state of their own.
 */
export class Operations {
  optional() {
    return rewrap(this, same, { optional: true, fallback: undefined });
  }

  nullable() {
    return rewrap(this, nullable);
  }

  orNull() {
    return rewrap(this, nullable, { optional: false, fallback: { value: null } });
  }

  default(value: unknown) {
    if (value === undefined) throw new TypeError("A default cannot be undefined. Use .optional().");
    return rewrap(this, same, { optional: false, fallback: { value } });
  }

  before(change: (raw: unknown) => unknown) {
    return rewrap(this, (node) => before(node, change));
  }

  after(change: (value: unknown) => unknown) {
    return rewrap(this, (node) => after(node, change));
  }

  check(test: (value: unknown) => unknown, message: string) {
    return rewrap(this, (node) => check(node, test, message));
  }

  meta(meta: WithAliasList<Meta>): Operations {
    checkOptions("meta", meta, META);
    const field = receiver(this);
    return schemaOf({ ...field, meta: { ...field.meta, ...meta } });
  }

  parse(input: unknown, options?: ParseOptions): unknown {
    const field = receiver(this);
    const run = runWith(options);
    const value = parserFor(field, "value")(input, run);
    if (value === FAILED) throw errorOf(field, run);
    return value;
  }

  safeParse(input: unknown, options?: ParseOptions): ParseResult<unknown> {
    const field = receiver(this);
    const run = runWith(options);
    const data = parserFor(field, "value")(input, run);
    if (data !== FAILED) return { success: true, data };
    // Nothing is thrown here, and capturing a stack would take longer than the validation did.
    const { stackTraceLimit } = Error;
    const issues = run.issues();
    Reflect.set(Error, "stackTraceLimit", 0);
    const error = new ValidationError(issues, field.node.model?.name);
    Reflect.set(Error, "stackTraceLimit", stackTraceLimit);
    return { success: false, error };
  }

  parseJson(json: string | Uint8Array, options?: ParseOptions): unknown {
    const field = receiver(this);
    if (typeof json !== "string" && !ArrayBuffer.isView(json)) {
      throw new TypeError("parseJson takes a string or a Uint8Array. For a value that is already parsed, use parse.");
    }
    const run = runWith(options);
    run.isJsonMode = true;
    const input = readJsonInput(json, run, needsExactNumbers(field.node));
    const value = input === FAILED ? FAILED : parserFor(field, "json")(input, run);
    if (value === FAILED) throw errorOf(field, run);
    return value;
  }

  dump(value: unknown, options?: DumpOptions): unknown {
    const field = receiver(this);
    return value === undefined && field.optional ? undefined : dumped(field, value, options, asData);
  }

  dumpJson(value: unknown, options?: DumpOptions): string {
    const json = dumped(receiver(this), value, options, asText);
    return options?.indent ? indentJson(json, options.indent) : json;
  }

  jsonSchema(options?: JsonSchemaOptions) {
    checkOptions("jsonSchema", options, "mode");
    checkChoice("jsonSchema: mode", options?.mode, ["input", "output"]);
    return jsonSchemaOf(receiver(this), options?.mode ?? "input");
  }

  get "~standard"(): StandardProps<unknown, unknown> {
    const field = receiver(this);
    const converter = (direction: "input" | "output") => (options: StandardJSONSchemaV1.Options) => {
      return forTarget(jsonSchemaOf(field, direction), options.target);
    };
    return {
      version: 1,
      vendor: "typewell",
      validate(input) {
        const run = new Run();
        const value = parserFor(field, "value")(input, run);
        return value === FAILED
          ? { issues: run.issues().map(({ msg, loc }) => ({ message: msg, path: loc })) }
          : { value };
      },
      jsonSchema: { input: converter("input"), output: converter("output") },
    };
  }
}

function forTarget(schema: Record<string, unknown>, target: string) {
  if (target === "draft-2020-12") return schema;
  if (target === "draft-07") return toDraft7(schema);
  throw new TypeError(`typewell writes JSON Schema draft-2020-12 and draft-07, not ${target}.`);
}

export class PlainSchema extends Operations {
  readonly [FIELD]: Field;

  constructor(field: Field) {
    super();
    this[FIELD] = field;
  }
}

/** Makes a public schema. This is the border where a node gets its static type. */
export function schemaOf<S>(field: Field): S {
  return new PlainSchema(field) as S;
}
