import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import fc from "fast-check";
import * as v from "valibot";
import * as z from "zod";

export const PLANTED = "passwordHash";

const same = (value) => value;

/** Each construct in each library. A library lacks the constructs that it has no form for. */
const ZOD = {
  string: () => z.string(),
  number: () => z.number(),
  date: () => z.date(),
  bigint: () => z.bigint(),
  unknown: () => z.unknown(),
  object: (a, b) => z.object({ a, b }),
  loose: (a) => z.looseObject({ a }),
  strict: (a) => z.strictObject({ a }),
  optional: (a) => z.object({ a: a.optional(), absent: z.string().optional() }),
  forbidden: (a) => z.object({ a, [PLANTED]: z.never().optional() }),
  defaulted: (a) => z.object({ a, filled: z.number().default(7) }),
  array: (a) => z.array(a),
  tuple: (a, b) => z.tuple([a], b),
  nullable: (a) => a.nullable(),
  enumRecord: (a) => z.record(z.enum(["a"]), a),
  patternRecord: (a) => z.record(z.string().regex(/^a/i), a),
  refinedRecord: (a) =>
    z.record(
      z.string().refine((key) => key.length === 1),
      a,
    ),
  union: (a, b) => z.union([z.object({ kind: z.literal("b"), a: b }), z.object({ kind: z.literal("a"), a })]),
  intersection: (a, b) => z.intersection(z.object({ a }).describe("A"), z.object({ b })),
  recursive(a) {
    const Tree = z.object({ a, kids: z.array(z.lazy(() => Tree)) });
    return Tree;
  },
  set: (a) => z.set(a),
  map: (a) => z.map(z.string(), a),
  branded: (a) => a.brand("Brand"),
  refined: (a) => a.refine(() => true),
  caught: (a) => a.nullable().catch(null),
  piped: (a) => z.any().transform(same).pipe(a),
};

const VALIBOT = {
  string: () => v.pipe(v.string(), v.trim()),
  number: () => v.number(),
  date: () => v.date(),
  bigint: () => v.bigint(),
  unknown: () => v.unknown(),
  object: (a, b) => v.object({ a, b }),
  loose: (a) => v.looseObject({ a }),
  strict: (a) => v.strictObject({ a }),
  optional: (a) => v.object({ a: v.optional(a), absent: v.optional(v.string()) }),
  forbidden: (a) => v.object({ a, [PLANTED]: v.optional(v.never()) }),
  defaulted: (a) => v.object({ a, filled: v.optional(v.number(), 7) }),
  array: (a) => v.array(a),
  tuple: (a, b) => v.tupleWithRest([a], b),
  nullable: (a) => v.nullable(a),
  enumRecord: (a) => v.record(v.picklist(["a"]), a),
  patternRecord: (a) => v.record(v.pipe(v.string(), v.regex(/^a/i)), a),
  refinedRecord: (a) =>
    v.record(
      v.pipe(
        v.string(),
        v.check((key) => key.length === 1),
      ),
      a,
    ),
  union: (a, b) => v.variant("kind", [v.object({ kind: v.literal("b"), a: b }), v.object({ kind: v.literal("a"), a })]),
  intersection: (a, b) => v.intersect([v.object({ a }), v.object({ b })]),
  recursive(a) {
    const Tree = v.object({ a, kids: v.array(v.lazy(() => Tree)) });
    return Tree;
  },
  set: (a) => v.set(a),
  map: (a) => v.map(v.string(), a),
  branded: (a) => v.pipe(a, v.brand("Brand")),
  refined: (a) =>
    v.pipe(
      a,
      v.check(() => true),
    ),
  caught: (a) => v.fallback(v.nullable(a), null),
  piped: (a) => v.pipe(v.any(), v.transform(same), a),
};

const ARKTYPE = {
  string: () => type("string"),
  number: () => type("number"),
  date: () => type("Date"),
  bigint: () => type("bigint"),
  unknown: () => type("unknown"),
  object: (a, b) => type({ a, b }),
  loose: (a) => type({ a }),
  strict: (a) => type({ a, "+": "reject" }),
  optional: (a) => type({ "a?": a, "absent?": "string" }),
  forbidden: (a) => type({ a, [`${PLANTED}?`]: "never" }),
  defaulted: (a) => type({ a, filled: "number = 7" }),
  array: (a) => a.array(),
  tuple: (a, b) => type([a, "...", b.array()]),
  nullable: (a) => type({ a }).or("null"),
  enumRecord: (a) => type.Record("'a'", a),
  patternRecord: (a) => type.Record(type(/^a/i), a),
  refinedRecord: (a) =>
    type.Record(
      type("string").narrow((key) => key.length === 1),
      a,
    ),
  union: (a, b) => type({ kind: "'b'", a: b }).or({ kind: "'a'", a }),
  intersection: (a, b) => type({ a }).and({ b }),
  recursive: (a) => type({ a, kids: "this[]" }),
  branded: (a) => a.brand("Brand"),
  refined: (a) => type({ a }).narrow(() => true),
  piped: (a) => type({ a }).pipe(same).to({ a }),
  morphed: (a) => type({ a }).pipe((value) => ({ ...value })),
};

export const LIBRARIES = [
  { name: "Zod", constructs: ZOD, finish: same, wraps: [] },
  { name: "Valibot", constructs: VALIBOT, finish: toStandardJsonSchema, wraps: [] },
  { name: "plain Valibot", constructs: VALIBOT, finish: same, wraps: [] },
  // ArkType rejects or reduces some of these when they are applied to a morph or to `unknown`, so it gets an object.
  { name: "ArkType", constructs: ARKTYPE, finish: same, wraps: ["nullable", "refined", "piped"] },
];

const instant = new Date("2024-02-29T12:00:00.123Z");

/** A value of each construct. `plant` adds the key to an object, and `isWire` asks for what a dump should give. */
const VALUES = {
  string: () => "text",
  number: () => 1.5,
  date: ({ isWire }) => (isWire ? instant.toISOString() : instant),
  bigint: () => 2n ** 63n,
  unknown: () => ({ free: [{ form: 1 }] }),
  object: ({ plant }, a, b) => plant({ a, b }),
  loose: ({ plant }, a) => plant({ a }),
  strict: ({ plant }, a) => plant({ a }),
  optional: ({ plant }, a) => plant({ a }),
  forbidden: ({ plant }, a) => plant({ a }),
  defaulted: ({ plant }, a) => plant({ a, filled: 8 }),
  array: (_, a) => [a, a],
  tuple: (_, a, b) => [a, b],
  enumRecord: ({ plant }, a) => plant({ a }, a),
  patternRecord: ({ plant }, a) => plant({ a, Ab: a }, a),
  refinedRecord: ({ plant }, a) => plant({ a }, a),
  union: ({ plant }, a) => plant({ kind: "a", a }),
  intersection: ({ plant }, a, b) => plant({ a, b }),
  recursive: ({ plant }, a) => plant({ a, kids: [plant({ a, kids: [] })] }),
  set: ({ isWire }, a) => (isWire ? [a] : new Set([a])),
  map: ({ isWire }, a) => (isWire ? { key: a } : new Map([["key", a]])),
  morphed: ({ plant }, a) => plant({ a }),
};

/** Trees of constructs, as `[name, ...children]`. */
export function trees({ constructs }, without = []) {
  const names = Object.keys(constructs).filter((name) => !without.includes(name));
  const tree = (depth) =>
    fc.oneof(
      ...names
        .filter((name) => (constructs[name].length === 0 ? depth < 3 : depth > 0))
        .map((name) => fc.tuple(fc.constant(name), ...Array(constructs[name].length).fill(depth && trees[depth - 1]))),
    );
  const trees = [];
  for (let depth = 0; depth <= 3; depth++) trees.push(tree(depth));
  return trees[3];
}

export function schemaOf({ constructs, finish }, tree) {
  const build = ([name, ...children]) => constructs[name](...children.map(build));
  return finish(build(tree));
}

export function sampleOf({ wraps }, tree, { isWire = false, isPlanted = false } = {}) {
  const plant = (object, value = "secret") => (isPlanted ? { ...object, [PLANTED]: value } : object);
  const build = ([name, ...children]) => {
    const values = children.map(build);
    if (wraps.includes(name)) return plant({ a: values[0] });
    return name in VALUES ? VALUES[name]({ plant, isWire }, ...values) : values[0];
  };
  return build(tree);
}
