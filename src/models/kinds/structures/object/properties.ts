// Prototype-safe property access, each operation as generated code and as a function.
import { type Code, js, ref } from "../../../compiler/code.js";
import type { Class } from "../../../types.js";
import { defineOwn, type Entries, readField } from "../../../values.js";
import { hasFields, notAnObject, type Shape } from "./members.js";

/** Rejects an `input` that has no fields. The usual classes are told apart without a call. */
export const requireFieldsCode = (shape: Shape): Code => js`
  if (
    (typeof input !== "object" || input === null || (input.constructor !== Object ${shape.type && js`&& !(input instanceof ${ref(shape.type)})`})) &&
    !${hasFields}(input)
  ) return run.fail(${ref(notAnObject(shape))}, input);`;

export const isReadable = (input: unknown, type: Class | undefined): input is object =>
  typeof input === "object" &&
  input !== null &&
  (input.constructor === Object || (type !== undefined && input instanceof type) || hasFields(input));

/** Reads the first of `keys` that `input` has into `target`. V8 folds the test of `Object.prototype` away. */
export const readCode = (target: Code, keys: readonly string[]): Code[] =>
  keys.map(
    (key, index) => js`
      ${index > 0 && js`if (${target} === undefined)`}
      ${target} = ${ref(Object.prototype)}[${key}] === undefined ? input[${key}] : ${readField}(input, ${key});`,
  );

export function read(input: object, keys: readonly string[]): unknown {
  for (let index = 0; index < keys.length; index++) {
    const key = keys[index] as string;
    const value = (Object.prototype as Entries)[key] === undefined ? (input as Entries)[key] : readField(input, key);
    if (value !== undefined) return value;
  }
  return undefined;
}

/** Whether to assign to this key would reach a property of `Object.prototype`. */
export const isInherited = (key: string): boolean => key in Object.prototype;

/** Sets an own property of `target`. */
export const storeCode = (target: Code, key: string, value: Code): Code =>
  isInherited(key) ? js`${defineOwn}(${target}, ${key}, ${value});` : js`${target}[${key}] = ${value};`;

/** A property's name, with `isInherited` worked out ahead. */
export interface Property {
  readonly name: string;
  readonly isInherited: boolean;
}

export const propertyOf = (name: string): Property => ({ name, isInherited: isInherited(name) });

export function store(target: object, property: Property, value: unknown): void {
  if (property.isInherited) defineOwn(target, property.name, value);
  else (target as Entries)[property.name] = value;
}
