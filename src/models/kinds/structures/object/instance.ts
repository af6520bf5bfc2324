import { build, js, local } from "../../../compiler/code.js";
import { type Entries, equal, readField } from "../../../values.js";
import { read, type Shape, store } from "./members.js";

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

/** The function that copies a model's values to a new instance. */
export function fillOf(shape: Shape): Fill {
  let fill = fills.get(shape);
  if (!fill) {
    const steps = shape.members.map(({ name }, index) => {
      const value = local(index);
      const set = shape.frozen
        ? js`${defineReadOnly}(instance, ${name}, ${value});`
        : js`if (${value} !== undefined) ${store(js`instance`, name, value)}`;
      return js`let ${value}; ${read(value, [name])} ${set}`;
    });
    fill = build<Fill>(js`function fill(instance, input) { ${steps} }`);
    fills.set(shape, fill);
  }
  return fill;
}

/** The same for values that a parser has just collected, where only an optional field can be absent. */
export function parsedFillOf(shape: Shape): Fill {
  if (shape.frozen || shape.after || shape.validators || shape.members.some(({ field }) => field.optional))
    return fillOf(shape);
  const steps = shape.members.map(({ name }) => store(js`instance`, name, js`values[${name}]`));
  return build(js`function fill(instance, values) { ${steps} }`);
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
