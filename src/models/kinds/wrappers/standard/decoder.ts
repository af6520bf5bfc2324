import type { Run } from "../../../compiler/run.js";
import { readDay, readMoment } from "../../../formats/iso-8601.js";
import { MAX_INTEGER_DIGITS } from "../../../json/exact-number.js";
import { JsonError, readJson, rounded } from "../../../json/read.js";
import { resolveRef } from "../../../subschemas.js";
import type { JsonSchema } from "../../../types.js";
import { isPlainObject, readField } from "../../../values.js";
import {
  COERCES,
  INDEXES,
  itemSchemaOf,
  mapKeysOf,
  membersOf,
  NATIVE,
  patternSchemasOf,
  propertiesOf,
  unmetLimit,
  unmetShape,
} from "./keywords.js";

/** As in `t.datetime`, text with no zone is in UTC, and a day alone is its midnight. */
function toDate(input: unknown): unknown {
  const day = typeof input === "string" ? readDay(input) : "";
  if (typeof input !== "string" || typeof day === "string") return input;
  const moment = input.length === 10 ? { day, micros: 0, offset: 0 } : readMoment(input);
  if (typeof moment === "string") return input;
  return new Date(moment.day + Math.floor(moment.micros / 1000) - (moment.offset ?? 0) * 60_000);
}

function toBigint(input: unknown): unknown {
  const isDigits = typeof input === "string" && input.length <= MAX_INTEGER_DIGITS && /^-?\d+$/.test(input);
  return isDigits || Number.isSafeInteger(input) ? BigInt(input as string | number) : input;
}

interface Outcome {
  readonly value: unknown;
  readonly mismatches: number;
  readonly conversions: number;
}

/** How a value is read: whether a string may spell another type, and whether the library makes its own dates. */
interface Reading {
  readonly isText: boolean;
  readonly coerces?: boolean;
}

/**
 * Converts wire input to the types that another library's schema expects: text to numbers and booleans, and JSON to
 * dates, bigints, sets and maps. It rejects nothing. What cannot be converted is left for the library to report.
 */
export class Decoder {
  /** Whether a union's members fitted equally well with and without a conversion. */
  isAmbiguous = false;
  private mismatches = 0;
  private conversions = 0;
  private depth = 0;
  private isTooDeep = false;
  private readonly choices = new Map<unknown, Map<unknown, Outcome>>();

  constructor(
    private readonly document: JsonSchema,
    private readonly run: Run,
    private readonly prefersConversion = false,
  ) {}

  decode(input: unknown, isText: boolean): unknown {
    return this.apply(this.document, input, { isText });
  }

  /** A value that no schema describes. Only a bigint's schema is given a number that a double cannot hold. */
  private plain(input: unknown): unknown {
    return this.run.hasExactNumbers ? rounded(input) : input;
  }

  private apply(schema: JsonSchema | boolean | undefined, input: unknown, outer: Reading): unknown {
    if (schema === false) this.mismatches += 2;
    // A value that holds itself is left for the library, which reports it.
    this.isTooDeep ||= this.depth > this.run.maxDepth;
    if (typeof schema !== "object" || this.isTooDeep) return this.plain(input);
    const reading = schema[COERCES] ? { ...outer, coerces: true } : outer;
    const parts = [...((schema.allOf ?? []) as JsonSchema[]), ...((schema[INDEXES] ?? []) as JsonSchema[])];
    if (typeof schema.$ref === "string") parts.push(resolveRef(this.document, schema.$ref) ?? {});
    if (Array.isArray(schema.type) && typeof input === "string") {
      return this.choose(
        schema.type.map((type) => ({ ...schema, type })),
        input,
        reading,
      );
    }
    const members = membersOf(schema);
    if (!members && parts.length === 0) return this.own(schema, input, reading);
    const results = parts.map((part) => this.apply(part, input, reading));
    if (members) results.push(this.choose(members, input, reading));
    if (schema.type !== undefined) results.push(this.own(schema, input, reading));
    return results.reduce((a, b) => combine(a, b, input));
  }

  /** Applies the keywords that are not other schemas of the same value. */
  private own(schema: JsonSchema, given: unknown, reading: Reading): unknown {
    const native = schema[NATIVE];
    if (native && native !== "object" && reading.coerces) return this.plain(given);
    let input = given;
    if (native === "date") input = toDate(given);
    else if (native === "bigint") input = toBigint(given);
    else if (reading.isText && typeof given === "string" && unmetShape(schema, given))
      input = this.fromJson(schema, given);
    if (input !== given) this.conversions++;
    this.depth++;
    const value = this.contents(schema, input, input === given ? reading : { ...reading, isText: false });
    this.depth--;
    // Rounding counts as a conversion, so that a union with a bigint keeps the digits.
    if (typeof input === "bigint" && typeof value === "number") this.conversions++;
    if (unmetShape(schema, value)) this.mismatches += 2;
    else if (unmetLimit(schema, value)) this.mismatches++;
    return value;
  }

  /** Text has only strings. Where the schema rejects the string, `"5"` and `"true"` are read as the JSON that they spell. */
  private fromJson(schema: JsonSchema, text: string): unknown {
    try {
      const mark = this.run.rawIssues.length;
      const value = readJson(text, this.run, true);
      this.run.rawIssues.length = mark;
      const acceptsStrings = schema.type === undefined || [schema.type].flat().includes("string");
      return typeof value === "symbol" || (acceptsStrings && unmetShape(schema, value)) ? text : value;
    } catch (error) {
      if (error instanceof JsonError) return text;
      throw error;
    }
  }

  private contents(schema: JsonSchema, input: unknown, reading: Reading): unknown {
    if (Array.isArray(input)) {
      const items = input.map((item, at) => this.apply(itemSchemaOf(schema, at), item, reading));
      return schema[NATIVE] === "set" ? new Set(items) : items;
    }
    if (!isPlainObject(input))
      return schema[NATIVE] === "bigint" && typeof input === "bigint" ? input : this.plain(input);
    if (schema.type === undefined && !schema.additionalProperties && !schema.properties) return this.plain(input);
    for (const key of (schema.required ?? []) as string[])
      if (readField(input, key) === undefined) this.mismatches += 2;
    const entries = Object.entries(input).map(([key, item]): [string, unknown] => {
      const named = readField(propertiesOf(schema), key) as JsonSchema | undefined;
      const inner =
        named ?? patternSchemasOf(schema, key)[0] ?? (schema.additionalProperties as JsonSchema | undefined);
      return [key, item === undefined ? item : this.apply(inner, item, reading)];
    });
    if (schema[NATIVE] !== "map") return Object.fromEntries(entries);
    return new Map(entries.map(([key, item]) => [this.apply(mapKeysOf(schema), key, { isText: true }), item]));
  }

  /** The member that fits best, and with the fewest conversions. Cached, or a recursive union would take exponential time. */
  private choose(members: JsonSchema[], input: unknown, reading: Reading): unknown {
    const { mismatches, conversions } = this;
    const isCached = typeof input === "object";
    let best = isCached ? this.choices.get(members)?.get(input) : undefined;
    if (!best) {
      const outcomes = members.map((member) => this.attempt(member, input, reading, 0));
      // Beside a scalar, a key that is given once may also be a list of one.
      if (reading.isText && typeof input === "string" && members.filter(({ type }) => type !== "null").length > 1) {
        const lists = members.filter(({ type }) => type === "array");
        outcomes.push(...lists.map((member) => this.attempt(member, [input], reading, 2)));
      }
      const fewest = Math.min(...outcomes.map((each) => each.mismatches));
      const fitting = outcomes
        .filter((each) => each.mismatches === fewest)
        .sort((a, b) => a.conversions - b.conversions);
      if (fewest === 0 && fitting[0]?.conversions !== fitting.at(-1)?.conversions) this.isAmbiguous = true;
      best = fitting.at(this.prefersConversion ? -1 : 0) ?? { value: this.plain(input), mismatches: 2, conversions: 0 };
      if (isCached) this.choices.set(members, (this.choices.get(members) ?? new Map()).set(input, best));
    }
    this.mismatches = mismatches + best.mismatches;
    this.conversions = conversions + best.conversions;
    return best.value;
  }

  private attempt(member: JsonSchema, input: unknown, reading: Reading, conversions: number): Outcome {
    this.mismatches = 0;
    this.conversions = conversions;
    const value = this.apply(member, input, reading);
    return { value, mismatches: this.mismatches, conversions: this.conversions };
  }
}

/** Joins what two parts of an intersection made of `input`. Each has converted only the keys that it declares. */
function combine(a: unknown, b: unknown, input: unknown): unknown {
  if (a === b || b === input) return typeof input === "bigint" ? b : a;
  if (Array.isArray(a) && Array.isArray(b) && Array.isArray(input)) {
    return a.map((item, at) => combine(item, b[at], input[at]));
  }
  if (isPlainObject(a) && isPlainObject(b) && isPlainObject(input)) {
    return Object.fromEntries(Object.keys(a).map((key) => [key, combine(a[key], b[key], input[key])]));
  }
  const isNative = typeof a === "bigint" || a instanceof Set || a instanceof Map;
  return isNative ? a : b;
}
