import type { JsonSchema, SchemaOptions, StringRules, WithAliasList } from "../types.js";
import type { DumpPlan } from "./dump-plan.js";
import type { Output } from "./output.js";
import type { Failed, Run } from "./run.js";

/** Where an input comes from, which decides how it is read. */
export type InputSource =
  /** Anything that a program passes to `parse`. Keys are aliases. */
  | "value"
  /** Parsed JSON. */
  | "json"
  /** A query, a form, a header or the environment: every scalar is a string. */
  | "text"
  /** A constructor's argument. Keys are field names, and a custom kind is already decoded. */
  | "code"
  /** A default, or a value to dump: like `code`, but none of the user's validators runs. */
  | "decoded";

export interface Mode {
  readonly source: InputSource;
  readonly strict: boolean;
  /** With `code`: also reads a field by its alias where its name is absent, as a response does with a database row. */
  readonly readsRows: boolean;
  /** The `strings` option of the nearest model. */
  readonly strings?: StringRules | undefined;
}

export type Parser<T = unknown> = (input: unknown, run: Run) => T | Failed;
/** Checks a value and writes it. Any result but `FAILED` is success. */
export type Writer = (value: unknown, out: Output) => unknown;

/** What a node needs in order to describe itself in JSON Schema. */
export interface Describer {
  readonly direction: "input" | "output";
  /** The dump options that the output is written with. */
  readonly plan: DumpPlan;
  /** The `strings` option of the nearest model. It applies to input only. */
  readonly strings: StringRules | undefined;
  /** Whether to keep the keyword that tells a bigint from an integer, which a published document must not have. */
  readonly keepsNativeTypes: boolean;
  /** A child with its annotations and default. */
  field(field: Field, plan?: DumpPlan): JsonSchema;
  node(node: Node, plan?: DumpPlan): JsonSchema;
  /** Registers a definition that comes ready-made, and returns the value for a `$ref` to it. */
  define(owner: object, name: string, describe: () => JsonSchema): unknown;
}

/** One kind of value, with its constraints. Nodes never change, so what is compiled from one is cached on it. */
export interface Node {
  /** What the value looks like, by which a route places a parameter. A `wrapper` looks like its one child. */
  readonly shape: "scalar" | "bytes" | "file" | "list" | "object" | "record" | "union" | "wrapper" | "opaque";
  /** The name of this node in the `loc` of a union's issues. */
  label(): string;
  /** With a direction, only those that are read, or only those that are written. */
  children(direction?: Describer["direction"]): readonly Node[];
  parser(mode: Mode): Parser;
  writer(plan: DumpPlan): Writer;
  describe(describer: Describer): JsonSchema;

  /** A scalar's writer in its two halves, which generated code calls directly. */
  readonly leaf?: { readonly check: Parser; readonly write: (value: never, out: Output) => void };
  /** Whether JSON numbers must reach it unrounded. */
  readonly needsExactNumbers?: boolean;
  /** Whether its input must stay out of issues. */
  readonly isSecret?: boolean;
  readonly isNullable?: boolean;
  readonly isCustom?: boolean;
  /** The function that a one-way `t.custom` was not given. */
  readonly lacks?: "decode" | "encode";
  /** Whether it is read as a string of JSON, while its value and its output are those of its one child. */
  readonly isJsonText?: boolean;
  /** Whether its value is what a validator returns. */
  readonly isTransformed?: boolean;
  /** Whether a validator is given its raw input, where it may look for keys that are not fields. */
  readonly hasBefore?: boolean;
  /** The values of a literal or an enum. */
  readonly choices?: readonly unknown[];
  /** The fields of an object. */
  readonly members?: readonly Member[];
  readonly extra?: "ignore" | "forbid" | "allow";
  readonly populateByName?: boolean;
  /** The items' node of a list, or the values' of a record. */
  readonly item?: Node;
  /** A model's class. */
  readonly model?: ModelInfo;
  /** For another library's schema that offers no JSON Schema: as much of one as trying it shows. */
  probe?(): JsonSchema | undefined;
  /** For another library's schema: whether it needs exact numbers. Stored tasks' digests cover `needsExactNumbers`. */
  holdsBigint?(): boolean;
  /** For another library's schema: a validated value without the keys that the schema does not allow, or `FAILED`. */
  filter?(value: unknown): unknown;
  /** Throws for a mistake in the declaration that shows only once lazy schemas can be resolved. */
  verify?(): void;
  /** Throws where the node cannot be trusted to filter a response. */
  assertWritable?(): void;
}

export interface ModelInfo {
  readonly type: abstract new (...args: never[]) => object;
  /** Empty for a model with no name. */
  readonly name: string;
  /** Whether the name comes from the `name` option, and so must not be numbered. */
  readonly isNameFixed: boolean;
  readonly strings: StringRules | undefined;
  extras(instance: object): object | undefined;
  /** A new instance, each of whose values has gone through `change`. */
  copy(instance: object, change: (value: unknown) => unknown): object;
}

/** A node in the place where it is used: what a public schema holds. */
export interface Field {
  readonly node: Node;
  readonly meta: WithAliasList<SchemaOptions>;
  /** May be absent, and then stays absent. */
  readonly optional?: boolean | undefined;
  /** The default as it was declared: a value, or a function that makes one. */
  readonly fallback?: { readonly value: unknown } | undefined;
}

/** A field of an object, under its names. */
export interface Member {
  readonly name: string;
  readonly field: Field;
  /** The first of `inputKeys`, which is the one that is documented. */
  readonly inputKey: string;
  /** The keys that are read, in order. */
  readonly inputKeys: readonly string[];
  /** The key that is written. */
  readonly outputKey: string;
  /** The input keys that are no field's name. In a decoded value, any other holds the field of that name. */
  readonly freeAliases: readonly string[];
}

export const isRequired = (field: Field): boolean => !field.optional && !field.fallback;

/** The key under which a schema or a model class keeps its `Field`. */
export const FIELD: unique symbol = Symbol("typewell.field");
