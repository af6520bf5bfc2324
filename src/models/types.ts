import type { StandardJSONSchemaV1, StandardSchemaV1 } from "@standard-schema/spec";
import type { Messages, ValidationError } from "./issues.js";

/** Whether a field must be given, gets a default, or may stay absent. */
export type Presence = "required" | "defaulted" | "optional";

/** Shows an intersection as one object in the editor. */
export type Flatten<T> = { [K in keyof T]: T[K] } & {};

/** What carries a schema's types. `~types` exists for the type checker only. */
export interface Typed<Out = unknown, In = unknown, P extends Presence = Presence> {
  readonly "~types": { out: Out; in: In; presence: P };
}

/** A class, by the type of its instances. */
export type Class<Out = unknown> = abstract new (...args: never[]) => Out;

/** A `t.*` schema, a model class, or a Standard Schema of another library. */
export type AnySchema = Typed | StandardSchemaV1;

/** What validation gives. */
export type Infer<S> =
  S extends Class<infer Out>
    ? Out
    : S extends Typed
      ? S["~types"]["out"]
      : S extends StandardSchemaV1
        ? StandardSchemaV1.InferOutput<S>
        : never;

/** What code may pass to a constructor or return from a handler: defaults may be left out. */
export type Input<S> = S extends Typed
  ? S["~types"]["in"]
  : S extends StandardSchemaV1
    ? StandardSchemaV1.InferInput<S> | StandardSchemaV1.InferOutput<S>
    : never;

/** The presence of any schema. Another library's is read off its types. */
export type PresenceOf<S> = S extends Typed
  ? S["~types"]["presence"]
  : undefined extends Infer<S>
    ? "optional"
    : undefined extends Input<S>
      ? "defaulted"
      : "required";

/** The fields of a model or an object, by name. */
export type Fields = Record<string, AnySchema>;

/** The validated values of some fields. */
export type Values<F> = Flatten<
  { -readonly [K in keyof F as PresenceOf<F[K]> extends "optional" ? never : K]: Infer<F[K]> } & {
    -readonly [K in keyof F as PresenceOf<F[K]> extends "optional" ? K : never]?: Infer<F[K]>;
  }
>;

/** The values that code may give for some fields. */
export type Inputs<F> = Flatten<
  { -readonly [K in keyof F as PresenceOf<F[K]> extends "required" ? K : never]: Input<F[K]> } & {
    -readonly [K in keyof F as PresenceOf<F[K]> extends "required" ? never : K]?: Input<F[K]> | undefined;
  }
>;

/** Rejects a promise: validation is synchronous. */
export type Sync<T> = T extends PromiseLike<unknown> ? never : T;

/** A JSON Schema (draft 2020-12). */
export type JsonSchema = Record<string, unknown>;

/** What documents a schema, and what it is called as a field. */
export interface Meta {
  title?: string;
  description?: string;
  examples?: readonly unknown[];
  deprecated?: boolean;
  /** Merged into the JSON Schema unchanged. */
  jsonSchemaExtra?: JsonSchema;
  /** The key on the wire, both ways. */
  alias?: string;
  /** The key that is read. */
  validationAlias?: string;
  /** The key that is written. */
  serializationAlias?: string;
  /** The field is read, but is never in a dump, a response or an output schema. */
  exclude?: boolean;
}

/**
 * Options as a schema accepts them, where `validationAlias` may also be a list. `Meta` keeps it a string, so that code
 * which reads it as one compiles.
 */
export type WithAliasList<Options> = Omit<Options, "validationAlias"> & {
  /** The key that is read. Of a list, the first that the input has. */
  validationAlias?: string | readonly string[];
};

/** The options that every schema accepts. */
export interface SchemaOptions extends Meta {
  /** Converts nothing: `"5"` is no int. In JSON and in text, a kind's wire form is still accepted. */
  strict?: boolean;
}

/** The options of a schema whose values have a length. */
export interface LengthOptions extends SchemaOptions {
  minLength?: number;
  maxLength?: number;
}

/** How text is normalised and limited. Lengths count code points, and are measured after trimming. */
export interface StringRules {
  trim?: boolean;
  case?: "lower" | "upper";
  minLength?: number;
  maxLength?: number;
}

/** The options of a schema whose values have an order. */
export interface BoundOptions<T = number> extends SchemaOptions {
  gt?: T;
  ge?: T;
  lt?: T;
  le?: T;
}

/**
 * Fields to include or exclude: a list of names, or nested, as in `{ card: { number: true } }`. On a list, names apply
 * to every item, and an index picks one.
 */
export type Selection<T = unknown> = unknown extends T
  ? readonly (string | number)[] | { readonly [key: string]: boolean | Selection | undefined }
  : T extends readonly (infer Item)[] | ReadonlySet<infer Item>
    ? Selection<Item> | readonly number[] | { readonly [K in number | "__all__"]?: boolean | Selection<Item> }
    : T extends object
      ? readonly (keyof T)[] | { readonly [K in keyof T]?: boolean | Selection<T[K]> }
      : never;

/** What a dump leaves out, and how it is spelled. */
export interface DumpOptions<T = unknown> {
  include?: Selection<T> | undefined;
  exclude?: Selection<T> | undefined;
  /** Leaves out fields that the input lacked and that still hold their default. */
  excludeUnset?: boolean | undefined;
  excludeDefaults?: boolean | undefined;
  excludeNull?: boolean | undefined;
  /** Whether keys are aliases, as they are by default, or field names. */
  byAlias?: boolean | undefined;
  /** Spaces a level, in JSON text. */
  indent?: number | undefined;
}

/** The options of `parse`, `safeParse` and `parseJson`. */
export interface ParseOptions {
  messages?: Messages;
  /** The last argument of each validator, which declares its type: `(value, context?: Tenant) => …`. */
  context?: unknown;
}

/** What `safeParse` gives. */
export type ParseResult<T> =
  { success: true; data: T; error?: undefined } | { success: false; data?: undefined; error: ValidationError };

/** The options of `jsonSchema`. */
export interface JsonSchemaOptions {
  /** Whether it describes what `parse` accepts, as it does by default, or what `dump` gives. */
  mode?: "input" | "output";
}

/** The `~standard` property: Standard Schema and Standard JSON Schema. */
export type StandardProps<In, Out> = StandardSchemaV1.Props<In, Out> & StandardJSONSchemaV1.Props<In, Out>;

/** `Out`, or also `undefined` where the schema is optional. */
export type Parsed<Out, P> = P extends "optional" ? Out | undefined : Out;

/** A shape of data. `Out` is what validation gives, and `In` what code may give for it. */
export interface Schema<Out, In = Out, P extends Presence = "required"> extends Typed<Out, In, P> {
  readonly "~standard": StandardProps<In, Parsed<Out, P>>;
  /** For the type checker only: `SchemaOf` infers its type from this. */
  readonly "~parsed"?: [Parsed<Out, P>];
  /**
   * May be absent.
   *
   * @example
   * t.object({ note: t.string().optional() }).parse({}); // {}
   */
  optional(): Schema<Out, In, "optional">;
  /**
   * May be null.
   *
   * @example
   * t.string().nullable().parse(null); // null
   */
  nullable(): Schema<Out | null, In | null, P>;
  /**
   * May be null, and is null when absent.
   *
   * @example
   * t.object({ note: t.string().orNull() }).parse({}); // { note: null }
   */
  orNull(): Schema<Out | null, In | null, "defaulted">;
  /**
   * The value when absent, or a function that makes it. It is never shared between values.
   *
   * @example
   * t.object({ limit: t.int().default(20) }).parse({}); // { limit: 20 }
   */
  default(value: In | (() => In)): Schema<Out, In, "defaulted">;
  /**
   * Changes the raw input before it is validated.
   *
   * @example
   * const Tags = t.array(t.string()).before((raw) => (typeof raw === "string" ? raw.split(",") : raw));
   * Tags.parse("tea,milk"); // ["tea", "milk"]
   */
  before<R>(change: (raw: unknown, context: never) => Sync<R>): Schema<Out, In, P>;
  /**
   * Changes the validated value, or rejects it with `throw new Invalid(message)`.
   *
   * @example
   * t.number().after(Math.round).parse("4.6"); // 5
   */
  after<R extends Out>(change: (value: Out, context: never) => Sync<R>): Schema<Out, In, P>;
  /**
   * Rejects a validated value that fails `test`.
   *
   * @example
   * const Even = t.int().check((value) => value % 2 === 0, "must be even");
   */
  check(test: (value: Out, context: never) => boolean, message: string): Schema<Out, In, P>;
  /**
   * The same schema with a description, an alias or the like.
   *
   * @example
   * const Sku = t.string().meta({ description: "The stock-keeping unit", examples: ["TEA-1"] });
   */
  meta(meta: WithAliasList<Meta>): Schema<Out, In, P>;
  /**
   * Validates a value, or throws a `ValidationError`.
   *
   * @example
   * t.array(t.int()).parse(["1", 2]); // [1, 2]
   */
  parse(input: unknown, options?: ParseOptions): Parsed<Out, P>;
  /**
   * Validates a value, and returns the error instead of throwing it.
   *
   * @example
   * const result = t.int().safeParse("many");
   * if (!result.success) console.log(result.error.issues); // [{ type: "int_parsing", … }]
   */
  safeParse(input: unknown, options?: ParseOptions): ParseResult<Parsed<Out, P>>;
  /**
   * Validates JSON text, or its bytes in UTF-8, UTF-16 or UTF-32.
   *
   * @example
   * t.array(t.int()).parseJson("[1, 2]"); // [1, 2]
   */
  parseJson(json: string | Uint8Array, options?: ParseOptions): Out;
  // `Partial` changes no option. It has TypeScript compare them by structure, so a schema of a narrower type fits.
  /**
   * The value as plain JSON data, checked and filtered. An integer too large for a double stays a `bigint`.
   *
   * @example
   * t.set(t.int()).dump(new Set([1, 2])); // [1, 2]
   */
  dump(value: In, options?: Partial<DumpOptions<Out>>): unknown;
  /**
   * The value as JSON text, checked and filtered.
   *
   * @example
   * t.set(t.int()).dumpJson(new Set([1, 2])); // "[1,2]"
   */
  dumpJson(value: In, options?: Partial<DumpOptions<Out>>): string;
  /**
   * The JSON Schema of the input or the output.
   *
   * @example
   * t.string({ maxLength: 50 }).jsonSchema(); // { type: "string", maxLength: 50 }
   */
  jsonSchema(options?: JsonSchemaOptions): JsonSchema;
}

/**
 * Any `t.*` schema or model whose values are `T`, with its operations. `In` is what code may give for it.
 *
 * @example
 * const read = <T>(schema: SchemaOf<T>, text: string): T => schema.parseJson(text);
 */
// A model's `~types` knows its fields but not its methods, so `T` is inferred from the class, and from nothing else.
export type SchemaOf<T, In = unknown> = (
  | (Class<T> & Typed<unknown, In>)
  | ({ readonly "~parsed"?: [T] } & Typed<NoInfer<T>, In>)
) &
  NoInfer<
    Pick<Schema<T, In>, "parse" | "safeParse" | "parseJson" | "dump" | "dumpJson" | "jsonSchema"> &
      Pick<Schema<unknown>, "~standard"> & {
        // These give a `SchemaOf` again, since under TypeScript 5.9 no `Schema` fits one of a wider type.
        optional(): SchemaOf<T | undefined, In> & Typed<unknown, In, "optional">;
        nullable(): SchemaOf<T | null, In | null>;
        orNull(): SchemaOf<T | null, In | null> & Typed<unknown, In | null, "defaulted">;
        default(value: In | (() => In)): SchemaOf<T, In> & Typed<unknown, In, "defaulted">;
        before<R>(change: (raw: unknown, context: never) => Sync<R>): SchemaOf<T, In>;
        after(change: (value: T, context: never) => T): SchemaOf<T, In>;
        check(test: (value: T, context: never) => boolean, message: string): SchemaOf<T, In>;
        meta(meta: WithAliasList<Meta>): SchemaOf<T, In>;
      }
  >;
