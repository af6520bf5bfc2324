import { writerOf } from "./compiler/compile.js";
import { defaultOf } from "./compiler/defaults.js";
import { WHOLE } from "./compiler/dump-plan.js";
import { FIELD, type Field, type Parser } from "./compiler/node.js";
import { FAILED, Run } from "./compiler/run.js";
import { ValidationError } from "./issues.js";
import { asData, stringifiable, written } from "./json/dump.js";
import { plain } from "./json-schema.js";
import { checkStringRules } from "./kinds/scalars/string.js";
import { keepingAdded, omitFields, partialFields, pickFields } from "./kinds/structures/object/derive.js";
import { objectNode } from "./kinds/structures/object/index.js";
import {
  attachMetadata,
  CHECKED,
  type Checked,
  type Fill,
  fillOf,
  isSet,
  type Metadata,
  metadataOf,
} from "./kinds/structures/object/instance.js";
import {
  checkKeyOptions,
  type KeyOptions,
  membersOf,
  reservedKeys,
  type Shape,
} from "./kinds/structures/object/members.js";
import { constructorParser } from "./kinds/structures/object/parser.js";
import type { ModelClass, ModelOptions } from "./model-types.js";
import { checkOptions } from "./options.js";
import type { SnakeCased } from "./row-types.js";
import { fieldOf, Operations } from "./schema.js";
import type { Fields } from "./types.js";
import { clone, type Entries, readField, setOwn } from "./values.js";

type Options = ModelOptions<Fields>;

interface Declaration {
  readonly fields: Entries;
  readonly options: Options;
}

/** What a class is as a schema. Each subclass has its own, since it has its own name and instances. */
interface Compiled {
  readonly shape: Shape;
  readonly field: Field;
  parseArgument?: Parser<Checked>;
}

const declarations = new WeakMap<object, Declaration>();
const compiled = new WeakMap<object, Compiled>();

function declarationOf(type: object): Declaration {
  return declarations.get(type) ?? declarationOf(Object.getPrototypeOf(type));
}

function assertNoClashes(type: typeof Model, name: string, { members, computed }: Shape): void {
  const isMember = (key: string) => declares(type.prototype, key);
  for (const member of members) {
    if (member.name !== "constructor" && isMember(member.name)) {
      throw new TypeError(
        `${name}: the field "${member.name}" is also a member of the class. Rename it, and give it an alias.`,
      );
    }
  }
  for (const member of computed) {
    if (!isMember(member.name))
      throw new TypeError(`${name}: "${member.name}" is computed, but the class has no such getter.`);
  }
}

function declares(prototype: object, key: string): boolean {
  return (
    prototype !== Object.prototype && (Object.hasOwn(prototype, key) || declares(Object.getPrototypeOf(prototype), key))
  );
}

function compile(type: typeof Model): Compiled {
  const known = compiled.get(type);
  if (known) return known;
  const { fields, options } = declarationOf(type);
  // The `name` option belongs to the class that is declared with it, not to that one's subclasses.
  const fixedName = declarations.has(type) || declarations.has(Object.getPrototypeOf(type)) ? options.name : undefined;
  const name = fixedName ?? type.name;
  const { description, examples, jsonSchemaExtra, aliases } = options;
  const shape: Shape = {
    ...(options as Partial<Shape>),
    type,
    members: membersOf(fields, aliases),
    computed: membersOf(options.computed ?? {}, aliases),
    annotations: { title: name || undefined, description, examples: examples && plain(examples), ...jsonSchemaExtra },
  };
  assertNoClashes(type, name || "A model", shape);
  const copy = (instance: object, change: (value: unknown) => unknown) => copyOf(type, instance, change);
  const node = objectNode(shape, {
    type,
    name,
    isNameFixed: fixedName !== undefined,
    strings: options.strings,
    extras: (instance) => metadataOf(instance)?.extras,
    copy,
  });
  const result = { shape, field: { node, meta: {} } };
  compiled.set(type, result);
  return result;
}

function fillFromArgument(instance: Model, type: typeof Model, given: unknown): void {
  if (given === CHECKED)
    throw new TypeError(
      `${type.name} has a constructor, which a model cannot. Use the option "after", or a static method.`,
    );
  const entry = compile(type);
  const { node } = entry.field;
  entry.parseArgument ??= constructorParser(entry.shape, node);
  const run = new Run();
  const checked = entry.parseArgument(given ?? {}, run);
  if (checked === FAILED) throw new ValidationError(run.issues(), node.model?.name);
  const [, fill, values, metadata] = checked;
  fill(instance, values);
  if (metadata) attachMetadata(instance, metadata);
}

/** The allowed extras among trusted values. */
function extrasAmong(shape: Shape, values: object): Entries {
  const reserved = reservedKeys(shape);
  return shape.extra === "allow"
    ? Object.fromEntries(
        Object.entries({ ...values, ...metadataOf(values)?.extras }).filter(([key]) => !reserved.has(key)),
      )
    : {};
}

function copyOf(type: typeof Model, instance: object, change: (value: unknown) => unknown, update: object = {}): Model {
  const { shape } = compile(type);
  const metadata = metadataOf(instance);
  const values: Entries = {};
  const filled = { ...metadata?.filled };
  for (const { name } of shape.members) {
    const updated = readField(update, name);
    if (updated !== undefined) delete filled[name];
    setOwn(values, name, updated === undefined ? change(readField(instance, name)) : updated);
  }
  const extras = { ...(change(metadata?.extras) as Entries | undefined), ...extrasAmong(shape, update) };
  return new type(CHECKED, fillOf(shape), values, { filled, extras });
}

const OPTIONS =
  "extra aliases populateByName strict strings frozen name description examples jsonSchemaExtra before validators after computed";

function declare(parent: typeof Model, fields: Entries, options: Options): typeof Model {
  checkOptions("model", options, OPTIONS);
  checkKeyOptions("model", options);
  checkStringRules(options.strings);
  for (const [name, schema] of Object.entries(fields)) {
    if (name === "toJSON") throw new TypeError('A field cannot be named "toJSON". Rename it, and give it an alias.');
    fieldOf(schema, `The field "${name}"`);
  }
  const unknownName = Object.keys(options.validators ?? {}).find((name) => !Object.hasOwn(fields, name));
  if (unknownName !== undefined) throw new TypeError(`There is a validator for "${unknownName}", but no such field.`);
  const type = Object.defineProperty(class extends parent {}, "name", { value: options.name ?? "" });
  declarations.set(type, { fields: Object.freeze({ ...fields }), options });
  return type;
}

/** A new model with some of the fields of `type`. What may depend on the others is left behind. */
function derive(type: typeof Model, chosen: Entries): typeof Model {
  const { options } = declarationOf(type);
  const { extra, aliases, populateByName, strict, strings } = options;
  const kept = Object.entries(options.validators ?? {}).filter(([name]) => Object.hasOwn(chosen, name));
  const validators = kept.length > 0 ? Object.fromEntries(kept) : undefined;
  return declare(Model, chosen, { extra, aliases, populateByName, strict, strings, validators });
}

// biome-ignore-start lint/complexity/noThisInStatic: `this` is the user's subclass, which is the whole point
/** The class behind the `ModelClass` type. */
class Model {
  constructor(given: unknown, fill?: Fill, values?: object, metadata?: Metadata) {
    if (given !== CHECKED || fill === undefined) fillFromArgument(this, new.target, given);
    else {
      fill(this, values as object);
      if (metadata !== undefined) attachMetadata(this, metadata);
    }
  }

  toJSON(): unknown {
    const { node } = compile(Object.getPrototypeOf(this).constructor).field;
    return stringifiable(written(writerOf(node, WHOLE), this, asData, node.model?.name));
  }

  static get [FIELD](): Field {
    return compile(this).field;
  }

  static get fields(): Entries {
    return declarationOf(this).fields;
  }

  static fieldsSet(instance: object): Set<string> {
    const isPresent = (name: string) => readField(instance, name) !== undefined;
    return new Set(
      Object.keys(this.fields).filter((name) => isPresent(name) && isSet(instance, name, readField(instance, name))),
    );
  }

  static extras(instance: object): Entries {
    return { ...metadataOf(instance)?.extras };
  }

  static construct(given: object): Model {
    const { shape } = compile(this);
    const values: Entries = {};
    const filled: Entries = {};
    for (const { name, field } of shape.members) {
      const value = readField(given, name);
      const fallback = value === undefined ? defaultOf(field) : undefined;
      setOwn(values, name, fallback ? fallback.make() : value);
      if (fallback) setOwn(filled, name, clone(values[name]));
    }
    return new this(CHECKED, fillOf(shape), values, { filled, extras: extrasAmong(shape, given) });
  }

  static copy(instance: object, options: { update?: object; deep?: boolean } = {}): Model {
    checkOptions("copy", options, "update deep");
    const type = instance instanceof this ? Object.getPrototypeOf(instance).constructor : this;
    return copyOf(type, instance, options.deep ? clone : (value) => value, options.update);
  }

  static extend(fields: Entries, options: Options = {}): typeof Model {
    const { fields: inherited, options: parent } = declarationOf(this);
    const validators = (parent.validators || options.validators) && { ...parent.validators, ...options.validators };
    const after = parent.after && keepingAdded(parent.after, inherited, fields);
    return declare(this, { ...inherited, ...fields }, { ...parent, name: undefined, after, ...options, validators });
  }

  static pick(...names: string[]): typeof Model {
    return derive(this, pickFields(this.fields, names, this.name || "The model"));
  }

  static omit(...names: string[]): typeof Model {
    return derive(this, omitFields(this.fields, names, this.name || "The model"));
  }

  static partial(...names: string[]): typeof Model {
    return derive(this, partialFields(this.fields, names, this.name || "The model"));
  }
}
// biome-ignore-end lint/complexity/noThisInStatic: see above

const { constructor: _, ...operations } = Object.getOwnPropertyDescriptors(Operations.prototype);
Object.defineProperties(Model, operations);

/**
 * Declares a model, as the base of a class.
 *
 * @example
 * class Item extends model({ name: t.string(), price: t.number({ gt: 0 }) }) {}
 * Item.parse({ name: "Tea", price: "4.5" }).price; // 4.5
 */
export function model<
  // The second half admits nothing new. It puts the field's name in the error for a value that is no schema.
  F extends Fields | (Fields & { [K in keyof F]: { schemaFor: K } }),
  const Frozen extends boolean = false,
  Raw = unknown,
  Aliases extends KeyOptions["aliases"] = KeyOptions["aliases"],
>(
  fields: F,
  options: ModelOptions<F, Frozen, Raw, Aliases> = {},
): ModelClass<F, unknown, Frozen, [Aliases] extends ["snake_case"] ? SnakeCased : unknown> {
  return declare(Model, fields, options as Options) as never;
}
