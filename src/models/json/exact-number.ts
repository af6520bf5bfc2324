import type { DecimalLike } from "../row-types.js";

/**
 * A JSON number that a double cannot hold, with its source text. Only a schema that holds a bigint, a decimal or
 * `t.unknown` is given one. Whole numbers up to `MAX_INTEGER_DIGITS` long arrive as `bigint` instead.
 */
export class ExactNumber {
  constructor(readonly text: string) {}

  valueOf(): number {
    return Number(this.text);
  }

  toString(): string {
    return this.text;
  }
}

/** Converting digits to a bigint takes more than linear time, so their count is capped, at Python's figure. */
export const MAX_INTEGER_DIGITS = 4300;

/** The nearest double of any numeric input, or undefined where the input is not a number. */
export function asDouble(input: unknown): number | undefined {
  if (typeof input === "number") return input;
  return typeof input === "bigint" || input instanceof ExactNumber ? Number(input) : undefined;
}

/** Whether it is a `DecimalLike`, whose `toString` gives its exact value. No library is imported to find that out. */
export function isDecimalLike(input: unknown): input is DecimalLike {
  if (typeof input !== "object" || input === null) return false;
  const { toFixed, toString: toText, _bsontype } = input as Record<string, unknown>;
  // Each test needs a function of the object's own class, so no JSON can pass for one.
  if (typeof toText !== "function" || toText === Object.prototype.toString) return false;
  return typeof toFixed === "function" || _bsontype === "Decimal128";
}
