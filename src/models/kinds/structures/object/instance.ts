import { generate, js, local } from "../../../compiler/code.js";
import { type Entries, equal, readField } from "../../../values.js";
import type { Shape } from "./members.js";
import { type Property, propertyOf, readCode, store, storeCode } from "./properties.js";

/** Hidden state of an instance, besides its values. Most instances need none. */
export interface Metadata {
  /** The defaults that were filled in, as they were at the time. */
  readonly filled: Entries | undefined;
  readonly extras: Entries | undefined;
}

export const CHECKED: unique symbol = Symbol("checked");

/**
 * What a model's constructor is given for values that need no validation. They are separate arguments so that V8 can
 * inline `fill` and do without the `values` object, which takes a fifth off the time to validate an order.
 */
export type Checked = [mark: typeof CHECKED, fill: Fill, values: object, metadata: Metadata | undefined];

export type Fill = (instance: object, values: object) => void;

const fills = new WeakMap<Shape, Fill>();

/** An absent field is defined too, unseen, so that it cannot be set later. */
function defineReadOnly(instance: object, name: string, value: unknown): void {
  Object.defineProperty(instance, name, { value, enumerable: value !== undefined });
}

/** Whether a parser gives every field a value, so that none needs a test for `undefined`. */
const isAlwaysComplete = ({ frozen, after, validators, members }: Shape): boolean =>
  !frozen && !after && !validators && !members.some(({ field }) => field.optional);

/** Fills an instance from a list of values in field order. */
export function listFillOf(shape: Shape, isComplete = isAlwaysComplete(shape)): Fill {
  const properties = shape.members.map(({ name }) => propertyOf(name));
  const { frozen } = shape;
  return (instance, values) => {
    for (let index = 0; index < properties.length; index++) {
      const property = properties[index] as Property;
      const value = (values as unknown[])[index];
      if (frozen) defineReadOnly(instance, property.name, value);
      else if (isComplete || value !== undefined) store(instance, property, value);
    }
  };
}

function generatedFill({ members, frozen }: Shape): Fill | undefined {
  return generate(() => {
    const steps = members.map(({ name }, index) => {
      const value = local(index);
      const set = frozen
        ? js`${defineReadOnly}(instance, ${name}, ${value});`
        : js`if (${value} !== undefined) ${storeCode(js`instance`, name, value)}`;
      return js`let ${value}; ${readCode(value, [name])} ${set}`;
    });
    return js`function fill(instance, input) { ${steps} }`;
  });
}

function closureFill(shape: Shape): Fill {
  const fill = listFillOf(shape, false);
  const inFieldOrder = (values: object) => shape.members.map(({ name }) => readField(values, name));
  return (instance, values) => fill(instance, inFieldOrder(values));
}

/** The function that copies a model's values, by field name, to a new instance. */
export function fillOf(shape: Shape): Fill {
  let fill = fills.get(shape);
  if (!fill) {
    fill = generatedFill(shape) ?? closureFill(shape);
    fills.set(shape, fill);
  }
  return fill;
}

/** The same for values that a generated parser has just collected. */
export function parsedFillOf(shape: Shape): Fill {
  const steps = () => shape.members.map(({ name }) => storeCode(js`instance`, name, js`values[${name}]`));
  const fill = isAlwaysComplete(shape) && generate<Fill>(() => js`function fill(instance, values) { ${steps()} }`);
  return fill || fillOf(shape);
}

class Target {
  constructor(target: object) {
    // biome-ignore lint/correctness/noConstructorReturn: a subclass then adds its private field to `target`
    return target;
  }
}

/** Keeps metadata in a private field that is added only where needed: unseen by users, and far quicker than a WeakMap. */
class WithMetadata extends Target {
  readonly #metadata: Metadata;

  constructor(instance: object, metadata: Metadata) {
    super(instance);
    this.#metadata = metadata;
  }

  static of(value: object): Metadata | undefined {
    return #metadata in value ? value.#metadata : undefined;
  }
}

export const attachMetadata = (instance: object, metadata: Metadata): unknown => new WithMetadata(instance, metadata);
export const metadataOf = WithMetadata.of;

/** A field is set if the input had it, or if it now differs from the default that was filled in. */
export function isSet(owner: object, name: string, value: unknown): boolean {
  const filled = metadataOf(owner)?.filled;
  return !filled || !Object.hasOwn(filled, name) || !equal(value, readField(filled, name));
}
