import type { DumpPlan } from "../../../compiler/dump-plan.js";
import { FAILED, type Run } from "../../../compiler/run.js";
import { issueType, MISSING } from "../../../issues.js";
import { resolveRef } from "../../../subschemas.js";
import type { JsonSchema } from "../../../types.js";
import { type Entries, equal, readField, setOwn } from "../../../values.js";

const MISMATCH = issueType<{ keyword: string }>(
  "value_error",
  ({ keyword }) => `Value does not meet its schema's ${keyword}`,
);

type Test = (value: never, limit: never) => boolean;

function typeOf(value: unknown): string {
  if (Array.isArray(value)) return "array";
  return value === null ? "null" : typeof value === "bigint" ? "number" : typeof value;
}

const isInteger = (value: unknown) => Number.isInteger(value) || typeof value === "bigint";

const SHAPE: Record<string, Test> = {
  type: (value, types: string | string[]) =>
    [types].flat().some((type) => (type === "integer" ? isInteger(value) : type === typeOf(value))),
  const: equal,
  enum: (value, members: unknown[]) => members.some((member) => equal(value, member)),
};

const patterns = new Map<string, RegExp>();

function matches(text: string, pattern: string): boolean {
  if (!patterns.has(pattern)) patterns.set(pattern, new RegExp(pattern, /\\[pPu]\{/.test(pattern) ? "u" : ""));
  return (patterns.get(pattern) as RegExp).test(text);
}

const LIMITS: Record<string, Record<string, Test> | undefined> = {
  number: {
    minimum: (value: number, limit: number) => value >= limit,
    maximum: (value: number, limit: number) => value <= limit,
    exclusiveMinimum: (value: number, limit: number) => value > limit,
    exclusiveMaximum: (value: number, limit: number) => value < limit,
  },
  string: {
    minLength: (value: string, limit: number) => value.length >= limit,
    maxLength: (value: string, limit: number) => value.length <= limit,
    pattern: matches,
  },
  array: {
    minItems: (value: unknown[], limit: number) => value.length >= limit,
    maxItems: (value: unknown[], limit: number) => value.length <= limit,
  },
};

function unmet(tests: Record<string, Test> | undefined, schema: JsonSchema, value: unknown): string | undefined {
  for (const keyword in tests) {
    if (schema[keyword] !== undefined && !tests[keyword]?.(value as never, schema[keyword] as never)) return keyword;
  }
  return undefined;
}

/** What two schemas keep of `value` between them. One that kept the value itself had nothing to say of it. */
function merge(a: unknown, b: unknown, value: unknown): unknown {
  if (a === FAILED || b === FAILED) return FAILED;
  if (a === value || a === undefined) return b ?? a;
  if (b === value || b === undefined || typeof a !== "object" || a === null) return a;
  if (Array.isArray(a)) return a.map((item, at) => merge(item, (b as unknown[])[at], (value as unknown[])[at]));
  const keys = Object.keys({ ...a, ...(b as object) });
  const at = (key: string) => merge(readField(a, key), readField(b as object, key), readField(value as object, key));
  return Object.fromEntries(keys.map((key) => [key, at(key)]));
}

/** Checks one value against another library's JSON Schema, and copies only what that declares. */
export class Filter {
  /** How many properties have been kept, by which a union picks its member. */
  kept = 0;
  private readonly choices = new Map<unknown, Map<unknown, { value: unknown; kept: number }>>();

  constructor(
    private readonly document: JsonSchema,
    private readonly run: Run,
    private readonly plan: DumpPlan,
    private readonly checksLimits: boolean,
  ) {}

  apply(schema: JsonSchema | boolean | undefined, value: unknown): unknown {
    if (schema === true) return value;
    // A `$ref` that leads nowhere lets nothing through.
    if (!schema) return this.run.fail(MISMATCH, null, { keyword: "type" });
    const type = typeOf(value);
    const keyword = unmet(SHAPE, schema, value) ?? unmet(this.checksLimits ? LIMITS[type] : undefined, schema, value);
    if (keyword) return this.run.fail(MISMATCH, null, { keyword });
    let result = type === "array" || type === "object" ? this.descend(schema, value as object) : value;
    const parts = [...((schema.allOf ?? []) as (JsonSchema | undefined)[])];
    if (typeof schema.$ref === "string") parts.push(resolveRef(this.document, schema.$ref));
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
    const result = Array.isArray(value) ? this.items(schema, value) : this.properties(schema, value);
    run.depth--;
    return result;
  }

  private child(schema: unknown, value: unknown, key: string | number): unknown {
    const mark = this.run.rawIssues.length;
    const result = value === undefined ? this.run.fail(MISSING, null) : this.apply(schema as JsonSchema, value);
    if (result === FAILED) this.run.locate(mark, key);
    return result;
  }

  private items({ prefixItems, items }: JsonSchema, list: unknown[]): unknown {
    if (prefixItems === undefined && items === undefined) return list;
    const copy: unknown[] = [];
    for (const [index, given] of list.entries()) {
      const item = this.child((prefixItems as unknown[] | undefined)?.[index] ?? items ?? true, given ?? null, index);
      if (item === FAILED) return FAILED;
      copy.push(item);
    }
    return copy;
  }

  private properties(schema: JsonSchema, source: object): unknown {
    const { properties, patternProperties, additionalProperties: rest } = schema;
    if (properties === undefined && patternProperties === undefined && rest === undefined) return source;
    const declared = new Map(Object.entries(properties ?? {}));
    // Beside declared properties, "anything else" is how a loose object looks: those keys are the ones to drop.
    const keepsRest = rest && (declared.size === 0 || Object.keys(rest).length > 0);
    for (const key of keepsRest || patternProperties ? Object.keys(source) : []) {
      const byPattern = Object.entries(patternProperties ?? {}).find(([pattern]) => matches(key, pattern));
      if (!declared.has(key) && (byPattern || keepsRest)) declared.set(key, byPattern?.[1] ?? rest);
    }
    const { excludeNull, excludeDefaults, excludeUnset } = this.plan;
    const copy: Entries = {};
    for (const [key, inner] of declared) {
      const given = readField(source, key);
      const fallback = (inner as JsonSchema).default;
      const mayLack = fallback !== undefined && (excludeUnset || excludeDefaults);
      if (given === undefined && (mayLack || !(schema.required as string[] | undefined)?.includes(key))) continue;
      const item = this.child(inner, given, key);
      if (item === FAILED) return FAILED;
      this.kept++;
      const isExcluded = (excludeNull && item === null) || (excludeDefaults && equal(item, fallback));
      // As in `t.record`, an entry stays where its key is data.
      if (!isExcluded || inner === rest) setOwn(copy, key, item);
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
