import type { KeyOptions } from "./kinds/structures/object/members.js";
import type { SnakeCased } from "./row-types.js";
import type {
  Class,
  DumpOptions,
  Fields,
  Flatten,
  Infer,
  Input,
  Inputs,
  JsonSchema,
  JsonSchemaOptions,
  Meta,
  ParseOptions,
  ParseResult,
  Schema,
  SchemaOf,
  StandardProps,
  StringRules,
  Sync,
  Typed,
  Values,
  WithAliasList,
} from "./types.js";

/** The options of `model` and `extend`. */
export interface ModelOptions<F, Frozen extends boolean = boolean, Raw = unknown, Aliases = KeyOptions["aliases"]>
  extends KeyOptions<Aliases> {
  /** Makes the fields read-only. */
  frozen?: Frozen;
  /** Defaults for each string that the fields read, at any depth short of another model. */
  strings?: StringRules;
  /** Its name in JSON Schema and OpenAPI, instead of the class's. Equal models with one name are listed once. */
  name?: string;
  description?: string;
  examples?: readonly unknown[];
  /** Merged into the JSON Schema unchanged. */
  jsonSchemaExtra?: JsonSchema;
  /** Changes the raw input before any field is validated. */
  before?: (raw: unknown, ...context: never[]) => Sync<Raw>;
  /** Changes or rejects a field, given the valid fields before it. They run in field order, on defaults too. */
  validators?: {
    [K in keyof F]?: (value: Infer<F[K]>, earlier: Partial<Values<F>>, ...context: never[]) => Infer<F[K]>;
  };
  /** Checks all fields together, once each is valid. It may return new values. */
  // biome-ignore lint/suspicious/noConfusingVoidType: a check that only throws has no return statement
  after?: (values: Values<F>, ...context: never[]) => Values<F> | void;
  /** Getters of the class that dumps and output schemas include, each with its schema. */
  computed?: Fields;
}

/** The fields of a model that extends another. */
export type Merged<F, G> = Flatten<Omit<F, keyof G> & G>;

/** The same fields, each of which may be absent. */
export type AllOptional<F> = { [K in keyof F]: Schema<Infer<F[K]>, Input<F[K]>, "optional"> };

/** The fields of an instance. */
export type InstanceValues<F, Frozen> = [Frozen] extends [true] ? Readonly<Values<F>> : Values<F>;

/** What `extend` keeps of the parent. Unless a field changes its type, that is the parent's own type. */
export type Inherited<Parent, G> = [keyof G & keyof Parent] extends [never]
  ? Parent
  : Values<G> extends Pick<Parent, keyof G & keyof Parent>
    ? Parent
    : Omit<Parent, keyof G>;

/** The options of `copy`. */
export interface CopyOptions<F> {
  /** Values that replace the original's. They are not validated. */
  update?: Partial<Values<F>>;
  /** Also copies the lists, objects and models inside it. */
  deep?: boolean;
}

/** The class that `model` returns. It is a schema too, whose values are its instances. `Keys` may be `SnakeCased`. */
export interface ModelClass<F, Own = unknown, Frozen extends boolean = false, Keys = unknown>
  extends Typed<Values<F>, Inputs<F> & Keys, "required"> {
  /** Validates the values, by field name. */
  new (values: Inputs<F>): Own & InstanceValues<F, Frozen>;
  readonly "~standard": StandardProps<Inputs<F>, Values<F>>;
  /** The schema of each field. */
  readonly fields: F;

  // `C` is `never` where a method is compared and not called, which lets a model fit `SchemaOf` its own instances.
  /** May be absent. */
  optional<C extends Class = never>(this: C): Schema<Infer<C>, Inputs<F> & Keys, "optional">;
  /** May be null. */
  nullable<C extends Class = never>(this: C): Schema<Infer<C> | null, (Inputs<F> & Keys) | null>;
  /** May be null, and is null when absent. */
  orNull<C extends Class = never>(this: C): Schema<Infer<C> | null, (Inputs<F> & Keys) | null, "defaulted">;
  /** The value when absent, or a function that makes it. It is never shared between values. */
  default<C extends Class = never>(
    this: C,
    value: Inputs<F> | (() => Inputs<F>),
  ): Schema<Infer<C>, Inputs<F> & Keys, "defaulted">;
  /** Changes the raw input before it is validated. */
  before<C extends Class = never, R = unknown>(
    this: C,
    change: (raw: unknown, context: never) => Sync<R>,
  ): Schema<Infer<C>, Inputs<F> & Keys>;
  /** Changes the validated instance, or rejects it with `throw new Invalid(message)`. */
  after<C extends Class = never>(
    this: C,
    change: (value: Infer<C>, context: never) => Infer<C>,
  ): Schema<Infer<C>, Inputs<F> & Keys>;
  /** Rejects a validated instance that fails `test`. */
  check<C extends Class = never>(
    this: C,
    test: (value: Infer<C>, context: never) => boolean,
    message: string,
  ): Schema<Infer<C>, Inputs<F> & Keys>;
  /** The model as a field with a description, an alias or the like. */
  meta<C extends Class = never>(this: C, meta: WithAliasList<Meta>): Schema<Infer<C>, Inputs<F> & Keys>;

  /**
   * Validates a value by alias, or throws a `ValidationError`.
   *
   * @example
   * Item.parse({ name: "Tea", price: "4.5" }).price; // 4.5
   */
  parse<C extends Class = never>(this: C, input: unknown, options?: ParseOptions): Infer<C>;
  /**
   * Validates a value, and returns the error instead of throwing it.
   *
   * @example
   * const result = Item.safeParse({ name: "Tea" });
   * if (!result.success) console.log(result.error.issues); // [{ type: "missing", loc: ["price"], … }]
   */
  safeParse<C extends Class = never>(this: C, input: unknown, options?: ParseOptions): ParseResult<Infer<C>>;
  /**
   * Validates JSON text, or its bytes in UTF-8, UTF-16 or UTF-32.
   *
   * @example
   * Item.parseJson('{"name": "Tea", "price": 4.5}').name; // "Tea"
   */
  parseJson<C extends Class = never>(this: C, json: string | Uint8Array, options?: ParseOptions): Infer<C>;
  /**
   * The value as plain JSON data, checked and filtered. An integer too large for a double stays a `bigint`.
   *
   * @example
   * Item.dump(item, { exclude: ["price"] }); // { name: "Tea" }
   */
  dump<C extends Class = never>(
    this: C,
    value: Inputs<F>,
    options?: Partial<DumpOptions<Infer<C>>>,
  ): Record<string, unknown>;
  /**
   * The value as JSON text, checked and filtered.
   *
   * @example
   * Item.dumpJson(item); // '{"name":"Tea","price":4.5}'
   */
  dumpJson<C extends Class = never>(this: C, value: Inputs<F>, options?: Partial<DumpOptions<Infer<C>>>): string;
  /**
   * The JSON Schema of the input or the output.
   *
   * @example
   * Item.jsonSchema().required; // ["name", "price"]
   */
  jsonSchema(options?: JsonSchemaOptions): JsonSchema;

  /**
   * The fields that the input had, or that now differ from their default.
   *
   * @example
   * class Page extends model({ limit: t.int().default(20), offset: t.int().default(0) }) {}
   * Page.fieldsSet(Page.parse({ limit: 5 })); // new Set(["limit"])
   */
  fieldsSet(instance: Values<F>): Set<keyof F & string>;
  /** The keys that were not fields, where `extra` is `"allow"`. */
  extras(instance: Values<F>): Record<string, unknown>;
  /**
   * An instance of trusted values: defaults are filled, and nothing is validated.
   *
   * @example
   * const trusted = Item.construct({ name: "Tea", price: 4.5 });
   */
  construct<C extends Class = never>(this: C, values: Partial<Values<F>>): Infer<C>;
  /**
   * A new instance with the same values.
   *
   * @example
   * Item.copy(item, { update: { price: 3 } }).price; // 3
   */
  copy<C extends Class = never>(this: C, instance: Infer<C>, options?: CopyOptions<F>): Infer<C>;

  /**
   * A subclass with more fields. It inherits methods and every option but `name`.
   *
   * @example
   * class StoredItem extends Item.extend({ id: t.int() }) {}
   */
  extend<
    C extends Class,
    G extends Fields | (Fields & { [K in keyof G]: { schemaFor: K } }),
    const Sealed extends boolean = Frozen,
    Raw = unknown,
    Aliases extends KeyOptions["aliases"] = KeyOptions["aliases"],
  >(
    this: C,
    fields: G,
    options?: ModelOptions<Merged<F, G>, Sealed, Raw, Aliases>,
  ): ModelClass<
    Merged<F, G>,
    Inherited<[Sealed, Frozen] extends [true, false] ? Readonly<Infer<C>> : Infer<C>, G>,
    Sealed,
    undefined extends Aliases ? Keys : [Aliases] extends ["snake_case"] ? SnakeCased : unknown
  >;
  /**
   * A new model with only these fields, and no methods.
   *
   * @example
   * class ItemName extends Item.pick("name") {}
   */
  pick<K extends keyof F>(...names: K[]): ModelClass<Flatten<Pick<F, K>>, unknown, false, Keys>;
  /**
   * A new model without these fields, and with no methods.
   *
   * @example
   * class UnpricedItem extends Item.omit("price") {}
   */
  omit<K extends keyof F>(...names: K[]): ModelClass<Flatten<Omit<F, K>>, unknown, false, Keys>;
  /**
   * A new model in which these fields may be absent, and get no default.
   *
   * @example
   * class DraftItem extends Item.partial("price") {}
   */
  partial<K extends keyof F>(
    ...names: [K, ...K[]]
  ): ModelClass<Merged<F, AllOptional<Pick<F, K>>>, unknown, false, Keys>;
  /**
   * A new model in which every field may be absent and no default is filled, for PATCH.
   *
   * @example
   * class ItemChanges extends Item.partial() {}
   */
  partial(): ModelClass<AllOptional<F>, unknown, false, Keys>;
}

/**
 * Any model class whose instances are `T`. `In` is what code may give for one.
 *
 * @example
 * const columns = (type: AnyModel) => Object.keys(type.fields);
 */
export type AnyModel<T = object, In = unknown> = SchemaOf<T, In> &
  Class<T> & {
    readonly fields: Fields;
    fieldsSet(instance: NoInfer<T>): Set<string>;
    extras(instance: NoInfer<T>): Record<string, unknown>;
    construct(values: NoInfer<Partial<T>>): NoInfer<T>;
    copy(instance: NoInfer<T>, options?: { update?: NoInfer<Partial<T>>; deep?: boolean }): NoInfer<T>;
    pick(...names: string[]): AnyModel;
    omit(...names: string[]): AnyModel;
    partial(...names: string[]): AnyModel;
  };
