import type { Field } from "../../../compiler/node.js";
import type { AllOptional, Merged } from "../../../model-types.js";
import { checkSchemaOptions } from "../../../options.js";
import type { SnakeCased } from "../../../row-types.js";
import { fieldOf, type Operations, PlainSchema } from "../../../schema.js";
import type { Fields, Flatten, Inputs, Meta, Schema, Sync, Values, WithAliasList } from "../../../types.js";
import type { Entries } from "../../../values.js";
import { keepingAdded, omitFields, partialFields, pickFields } from "./derive.js";
import { objectNode } from "./index.js";
import { checkKeyOptions, type KeyOptions, membersOf } from "./members.js";

/** The options of `t.object`. */
export interface ObjectOptions<Aliases = KeyOptions["aliases"]> extends Meta, KeyOptions<Aliases> {}

/** What `t.object` returns: a schema from which others can be made. `Keys` may be `SnakeCased`. */
export interface ObjectSchema<F, Keys = unknown> extends Schema<Values<F>, Inputs<F> & Keys> {
  /** The schema of each field. */
  readonly fields: F;
  /** Changes the raw input before it is validated. */
  before<R>(change: (raw: unknown, context: never) => Sync<R>): ObjectSchema<F, Keys>;
  /** Changes the validated value, or rejects it with `throw new Invalid(message)`. */
  after<R extends Values<F>>(change: (value: Values<F>, context: never) => Sync<R>): ObjectSchema<F, Keys>;
  /**
   * Rejects a validated value that fails `test`.
   *
   * @example
   * const Range = t.object({ min: t.int(), max: t.int() }).check(({ min, max }) => min <= max, "min is above max");
   */
  check(test: (value: Values<F>, context: never) => boolean, message: string): ObjectSchema<F, Keys>;
  /** The same schema with a description, an alias or the like. */
  meta(meta: WithAliasList<Meta>): ObjectSchema<F, Keys>;
  /**
   * An object with more fields. It keeps this one's options and validators.
   *
   * @example
   * const Point = t.object({ x: t.number(), y: t.number() });
   * const Point3d = Point.extend({ z: t.number() });
   */
  extend<G extends Fields | (Fields & { [K in keyof G]: { schemaFor: K } })>(
    fields: G,
  ): ObjectSchema<Merged<F, G>, Keys>;
  /** An object with only these fields, and none of this one's own validators. */
  pick<K extends keyof F>(...names: K[]): ObjectSchema<Flatten<Pick<F, K>>, Keys>;
  /** An object without these fields, and with none of this one's own validators. */
  omit<K extends keyof F>(...names: K[]): ObjectSchema<Flatten<Omit<F, K>>, Keys>;
  /** An object in which these fields may be absent, and get no default. */
  partial<K extends keyof F>(...names: [K, ...K[]]): ObjectSchema<Merged<F, AllOptional<Pick<F, K>>>, Keys>;
  /** An object in which every field may be absent and no default is filled, for PATCH. */
  partial(): ObjectSchema<AllOptional<F>, Keys>;
}

/** Makes an object schema again with more fields. */
type Extend = (added: Entries) => ObjectOperations;

const OWNER = "The object";

/** The class behind the `ObjectSchema` type. */
class ObjectOperations extends PlainSchema {
  readonly #fields: Entries;
  readonly #keys: KeyOptions;
  readonly #extend: Extend;

  constructor(field: Field, fields: Entries, keys: KeyOptions, extend: Extend) {
    super(field);
    this.#fields = fields;
    this.#keys = keys;
    this.#extend = extend;
  }

  get fields(): Entries {
    return this.#fields;
  }

  override before(...args: Parameters<Operations["before"]>): ObjectOperations {
    return this.#with(super.before(...args), (added) => this.extend(added).before(...args));
  }

  override after(change: Parameters<Operations["after"]>[0]): ObjectOperations {
    return this.#with(super.after(change), (added) =>
      this.extend(added).after(keepingAdded(change, this.#fields, added) as typeof change),
    );
  }

  override check(...args: Parameters<Operations["check"]>): ObjectOperations {
    return this.#with(super.check(...args), (added) => this.extend(added).check(...args));
  }

  override meta(meta: WithAliasList<Meta>): ObjectOperations {
    return this.#with(super.meta(meta), (added) => this.extend(added).meta(meta));
  }

  extend(fields: Entries): ObjectOperations {
    return this.#extend(fields);
  }

  pick(...names: string[]): ObjectOperations {
    return this.#derive(pickFields(this.#fields, names, OWNER));
  }

  omit(...names: string[]): ObjectOperations {
    return this.#derive(omitFields(this.#fields, names, OWNER));
  }

  partial(...names: string[]): ObjectOperations {
    return this.#derive(partialFields(this.#fields, names, OWNER));
  }

  /** It keeps the key options and `exclude`, but no title or example: those describe the original. */
  #derive(fields: Entries): ObjectOperations {
    return objectOf(fields, { ...this.#keys, exclude: fieldOf(this).meta.exclude });
  }

  #with(changed: Operations, extend: Extend): ObjectOperations {
    return new ObjectOperations(fieldOf(changed), this.#fields, this.#keys, extend);
  }
}

function objectOf(given: Entries, options: WithAliasList<ObjectOptions>): ObjectOperations {
  const fields = Object.freeze({ ...given });
  const { extra, aliases, populateByName, strict } = options;
  const keys = { extra, aliases, populateByName, strict };
  const node = objectNode({ members: membersOf(given, aliases), computed: [], extra, populateByName, strict });
  return new ObjectOperations({ node, meta: options }, fields, keys, (added) =>
    objectOf({ ...fields, ...added }, options),
  );
}

/**
 * A plain object with these fields, for a shape that needs no class.
 *
 * @example
 * t.object({ x: t.int(), y: t.int().default(0) }).parse({ x: "1" }); // { x: 1, y: 0 }
 */
export function object<
  // As in `model`, the second half names the field in an error.
  F extends Fields | (Fields & { [K in keyof F]: { schemaFor: K } }),
  Aliases extends KeyOptions["aliases"] = KeyOptions["aliases"],
>(
  fields: F,
  options: WithAliasList<ObjectOptions<Aliases>> = {},
): ObjectSchema<F, [Aliases] extends ["snake_case"] ? SnakeCased : unknown> {
  checkSchemaOptions("object", options, "extra aliases populateByName");
  checkKeyOptions("t.object", options);
  return objectOf(fields, options) as never;
}
