import { type DumpPlan, WHOLE } from "../../../compiler/dump-plan.js";
import { FAILED, type Run } from "../../../compiler/run.js";
import { issueType, MISSING } from "../../../issues.js";
import { resolveRef } from "../../../subschemas.js";
import type { JsonSchema } from "../../../types.js";
import { type Entries, equal, readField, setOwn } from "../../../values.js";
import { asJson } from "./conversion.js";
import type { Document } from "./documents.js";
import {
  INDEXES,
  isAny,
  isNever,
  itemSchemaOf,
  KEY_TEST,
  mapKeysOf,
  NATIVE,
  patternSchemasOf,
  propertiesOf,
  typeOf,
  unmetLimit,
  unmetShape,
} from "./keywords.js";

const MISMATCH = issueType<{ keyword: string }>(
  "value_error",
  ({ keyword }) => `Value does not meet its schema's ${keyword}`,
);
const UNDECLARED_KEYS = issueType(
  "value_error",
  "Value cannot be filtered, as its schema does not declare a transform's output. Declare it, or give the schema's input",
);

export interface FilterOptions {
  readonly plan?: DumpPlan;
  /** Skips bounds, lengths and patterns, for a value that the library checks itself. */
  readonly skipsLimits?: boolean;
  /** Whether to pass an object in a place where the schema declares no keys. By default none passes. */
  readonly passesUndeclared?: (place: JsonSchema, value: unknown) => boolean;
  /** Passes a list's `undefined` items, for a value that the library checks itself. JSON Schema cannot allow them. */
  readonly passesUndefined?: boolean;
  /** Keeps the other keys of a loose object. */
  readonly keepsLoose?: boolean;
}

type Part = JsonSchema | boolean | undefined;

/** The union of what two schemas keep of `value`. A schema that returned `value` itself declares no keys, and is ignored. */
function merge(a: unknown, b: unknown, value: unknown): unknown {
  if (a === FAILED || b === FAILED) return FAILED;
  if (a === value || a === undefined) return b === undefined ? a : b;
  if (b === value || b === undefined || typeof a !== "object" || a === null) return a;
  if (Array.isArray(a)) return a.map((item, at) => merge(item, (b as unknown[])[at], (value as unknown[])[at]));
  if (a instanceof Set || a instanceof Map) {
    const [first, second, whole] = [a, b, value].map((each) => [...(each as Iterable<unknown>)]);
    const merged = merge(first, second, whole) as [unknown, unknown][];
    return a instanceof Set ? new Set(merged) : new Map(merged);
  }
  const keys = Object.keys({ ...a, ...(b as object) });
  const at = (key: string) => merge(readField(a, key), readField(b as object, key), readField(value as object, key));
  return Object.fromEntries(keys.map((key) => [key, at(key)]));
}

export const isScalar = (value: unknown): boolean =>
  typeof value !== "object" || value === null || value instanceof Date;

const hasNoKeys = (value: unknown) => isScalar(value) || (Array.isArray(value) && value.every(isScalar));

/** Checks one value against another library's JSON Schema, and copies only what that declares. */
export class Filter {
  /** How many properties have been kept, by which a union picks its member. */
  kept = 0;
  private readonly choices = new Map<unknown, Map<unknown, { value: unknown; kept: number }>>();

  constructor(
    private readonly document: Document,
    private readonly run: Run,
    private readonly options: FilterOptions,
  ) {}

  /** The filtered copy, or `FAILED` with an issue on the run. */
  filter(value: unknown): unknown {
    return this.apply(this.document.filter, value);
  }

  private apply(schema: Part, value: unknown, checksLimits = !this.options.skipsLimits): unknown {
    if (schema === true) return value;
    // A `$ref` that leads nowhere lets nothing through.
    if (!schema) return this.run.fail(MISMATCH, null, { keyword: "type" });
    const keyword = unmetShape(schema, value) ?? (checksLimits ? unmetLimit(schema, value) : undefined);
    if (keyword) return this.run.fail(MISMATCH, null, { keyword });
    if (schema[NATIVE] === "undeclared") {
      const passes = hasNoKeys(value) || this.options.passesUndeclared?.(schema, value);
      return passes ? value : this.run.fail(UNDECLARED_KEYS, null);
    }
    let result = isScalar(value) ? value : this.descend(schema, value as object);
    const parts = [...((schema.allOf ?? []) as Part[]), ...((schema[INDEXES] ?? []) as Part[])];
    if (typeof schema.$ref === "string") parts.push(resolveRef(this.document.filter, schema.$ref));
    for (const part of parts) if (result !== FAILED) result = merge(result, this.apply(part, value), value);
    for (const members of [schema.anyOf, schema.oneOf]) {
      if (members && result !== FAILED) result = merge(result, this.choose(members as JsonSchema[], value), value);
    }
    return result;
  }

  private descend(schema: JsonSchema, value: object): unknown {
    const { run } = this;
    if (run.depth >= run.maxDepth) return run.tooDeep();
    run.depth++;
    const result = this.contents(schema, value);
    run.depth--;
    return result;
  }

  private contents(schema: JsonSchema, value: object): unknown {
    if (schema[NATIVE] === "map") return this.entries(schema, value as Map<unknown, unknown>);
    if (typeOf(value) === "object" || value instanceof Map) return this.properties(schema, value);
    if (schema.prefixItems === undefined && schema.items === undefined) return value;
    const copy: unknown[] = [];
    for (const given of value as Iterable<unknown>) {
      const isPassed = given === undefined && this.options.passesUndefined;
      const item = isPassed ? given : this.child(itemSchemaOf(schema, copy.length) ?? true, given ?? null, copy.length);
      if (item === FAILED) return FAILED;
      copy.push(item);
    }
    return value instanceof Set ? new Set(copy) : copy;
  }

  private child(schema: unknown, value: unknown, key: string | number): unknown {
    const mark = this.run.rawIssues.length;
    const result = value === undefined ? this.run.fail(MISSING, null) : this.apply(schema as Part, value);
    if (result === FAILED) this.run.locate(mark, key);
    return result;
  }

  private entries(schema: JsonSchema, source: Map<unknown, unknown>): unknown {
    const copy = new Map<unknown, unknown>();
    for (const [key, given] of source) {
      if (given === undefined || !this.fits(mapKeysOf(schema), key)) continue;
      const item = this.child(schema.additionalProperties, given, String(key));
      if (item === FAILED) return FAILED;
      copy.set(key, item);
    }
    return copy;
  }

  private fits(schema: Part, key: unknown): boolean {
    const mark = this.run.rawIssues.length;
    const fits = this.apply(schema, key, true) !== FAILED;
    if (!this.run.halted) this.run.rawIssues.length = mark;
    return fits;
  }

  private testOf(schema: JsonSchema | undefined) {
    return this.document.keyTests[schema?.[KEY_TEST] as number];
  }

  /** The schema of a key that is not among the properties. Undefined where the key is to be dropped. */
  private schemaOfOther(schema: JsonSchema, key: string, rest: Part): Part {
    const { propertyNames, patternProperties } = schema as Record<string, JsonSchema | undefined>;
    const test = this.testOf(schema);
    if (test) return test(key) ? (rest ?? (Object.values(patternProperties ?? {})[0] as Part)) : undefined;
    if (propertyNames && (!this.fits(propertyNames, key) || this.testOf(propertyNames)?.(key) === false))
      return undefined;
    const allOf = patternSchemasOf(schema, key);
    return allOf.length > 1 ? { allOf } : (allOf[0] ?? rest);
  }

  private properties(schema: JsonSchema, source: object): unknown {
    const { properties, patternProperties, additionalProperties, propertyNames } = schema;
    if ((properties ?? patternProperties ?? additionalProperties ?? propertyNames) === undefined) return source;
    const named = propertiesOf(schema);
    const declared = new Map<string, Part>(Object.entries(named));
    // Beside declared properties, "anything else" is how a loose object looks: those keys are the ones to drop.
    const isLoose = declared.size > 0 && isAny(additionalProperties) && !this.options.keepsLoose;
    const rest = isLoose
      ? undefined
      : ((additionalProperties ?? (propertyNames ? true : undefined)) as Part) || undefined;
    for (const key of rest || patternProperties ? Object.keys(source) : []) {
      const inner = declared.has(key) ? undefined : this.schemaOfOther(schema, key, rest);
      if (inner) declared.set(key, inner);
    }
    const required = (schema.required ?? []) as string[];
    // A record keyed by an enum requires keys that are not among its properties.
    if (rest) for (const key of required) if (!declared.has(key)) declared.set(key, rest);
    const { excludeNull, excludeDefaults, excludeUnset } = this.options.plan ?? WHOLE;
    const copy: Entries = {};
    for (const [key, inner] of declared as Map<string, JsonSchema>) {
      const given = readField(source, key);
      const fallback = inner.default;
      const mayLack = fallback !== undefined && (excludeUnset || excludeDefaults);
      const isForbidden = isNever(inner) || inner[NATIVE] === "undefined";
      if (given === undefined ? mayLack || !required.includes(key) : isForbidden && !required.includes(key)) continue;
      const item = this.child(inner, given, key);
      if (item === FAILED) return FAILED;
      this.kept++;
      const isExcluded = (excludeNull && item === null) || (excludeDefaults && isDefault(item, fallback));
      // As in `t.record`, an entry stays where its key is data.
      if (!isExcluded || !Object.hasOwn(named, key)) setOwn(copy, key, item);
    }
    return copy;
  }

  /** The member that keeps the most. The choice is cached, or a recursive union would take exponential time. */
  private choose(members: JsonSchema[], value: unknown): unknown {
    const { run, kept } = this;
    let best = this.choices.get(members)?.get(value);
    if (!best) {
      best = { value: FAILED, kept: -1 };
      const mark = run.rawIssues.length;
      for (const member of members) {
        this.kept = 0;
        const result = this.apply(member, value);
        if (run.halted) return FAILED;
        run.rawIssues.length = mark;
        if (result !== FAILED && this.kept > best.kept) best = { value: result, kept: this.kept };
      }
      this.choices.set(members, (this.choices.get(members) ?? new Map()).set(value, best));
    }
    this.kept = kept + best.kept;
    return best.value === FAILED ? run.fail(MISMATCH, null, { keyword: "union" }) : best.value;
  }
}

/** A document holds a default in its JSON form. */
const isDefault = (value: unknown, fallback: unknown) => fallback !== undefined && equal(asJson(value), fallback);
