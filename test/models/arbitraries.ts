import fc from "fast-check";
import { model, t } from "typewell/models";

/** A schema, and inputs that it takes. */
export interface Sample {
  schema: ReturnType<typeof t.unknown>;
  input: fc.Arbitrary<unknown>;
  /** Members of a union differ in this, so that a dump belongs to one of them alone. */
  wire: "string" | "number" | "boolean" | "list" | "object" | "any";
}

const TRICKY = ["__proto__", "constructor", "toString", "valueOf", "then", "length", "prototype", "__all__", "", "0"];
const CODE = ['"', "'", "\\", "`", `\${x}`, "*/", "\u2028", "\0", "\ud800", '"];throw 1;//', "input", "run", "$ref"];

export const anyText = fc.oneof(
  fc.constantFrom(...TRICKY, ...CODE),
  fc.string({ unit: fc.constantFrom(...CODE), maxLength: 4 }),
  fc.string({ unit: "binary" }),
);

const instant = fc.date({ min: new Date("0001-01-02"), max: new Date("9999-12-30"), noInvalidDate: true });
const iso = instant.map((date) => date.toISOString());
const orText = (values: fc.Arbitrary<unknown>) => fc.oneof(values, values.map(String));
const finite = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
const cleanJson = fc.jsonValue({ maxDepth: 2 }).map((value) => JSON.parse(JSON.stringify(value)));

const SCALARS: Sample[] = (
  [
    [t.string(), anyText, "string"],
    [t.string({ trim: true, case: "lower", minLength: 1 }), fc.string().map((text) => ` A${text}`), "string"],
    [t.int({ ge: -5 }), orText(fc.integer({ min: -5 })), "number"],
    [t.number(), orText(finite), "number"],
    [t.bigint(), orText(fc.bigInt()), "number"],
    [t.decimal(), orText(finite), "string"],
    [t.boolean(), fc.constantFrom(true, false, "yes", 0), "boolean"],
    [
      t.datetime(),
      fc.oneof(
        instant,
        iso,
        iso.map((text) => text.replace("Z", "+05:30")),
        fc.integer(),
      ),
      "string",
    ],
    [t.date(), iso.map((text) => text.slice(0, 10)), "string"],
    [t.time(), iso.chain((text) => fc.constantFrom(text.slice(11), text.slice(11, 16))), "string"],
    [t.duration(), fc.double({ min: -8e13, max: 8e13, noNaN: true }), "string"],
    [t.uuid(), fc.mixedCase(fc.uuid()), "string"],
    [t.email(), fc.constantFrom("a@example.com", "Ada <Ada@EXAMPLE.org>", "é@xn--bcher-kva.de"), "string"],
    [t.url(), fc.string().map((path) => `HTTP://Example.com/${path}`), "string"],
    [t.ip(), fc.oneof(fc.ipV4(), fc.bigInt({ min: 0n, max: 2n ** 128n - 1n })), "string"],
    [t.color(), fc.array(fc.nat(255), { minLength: 3, maxLength: 3 }), "string"],
    [t.bytes(), fc.string({ unit: "binary" }), "string"],
    [t.bytes({ encoding: "base64" }), fc.uint8Array(), "string"],
    [t.literal(["a", "b"]), fc.constantFrom("a", "b"), "string"],
    [t.enum([1, 2]), fc.constantFrom(1, "2"), "number"],
    [t.custom(t.int(), { decode: (n) => ({ n }), encode: (value) => value?.n }), fc.integer(), "any"],
    [t.unknown(), cleanJson, "any"],
  ] as const
).map(([schema, input, wire]) => ({ schema, input, wire }) as Sample);

const few = { maxLength: 3 };

function objectOf(fields: [Sample, string][], isModel: boolean, extra: "ignore" | "forbid" | "allow"): Sample {
  const declared = fields.map(([{ schema, input }, presence], index) => {
    const fallback = () => schema.default(schema.parse(fc.sample(input, { seed: index, numRuns: 1 })[0]));
    const field = presence === "default" ? fallback() : presence === "required" ? schema : schema[presence]();
    return [`fieldNo${index}`, field];
  });
  const inputs = Object.fromEntries(fields.map(([{ input }], index) => [`field_no${index}`, input]));
  const requiredKeys = Object.keys(inputs).filter((_, index) => fields[index][1] === "required");
  return {
    schema: (isModel ? model : t.object)(Object.fromEntries(declared), { aliases: "snake_case", extra }),
    input: fc.record(extra === "forbid" ? inputs : { ...inputs, other: cleanJson }, { requiredKeys }),
    wire: "object",
  };
}

export const { sample } = fc.letrec<{ sample: Sample }>((tie) => {
  const inner = tie("sample");
  const presence = fc.constantFrom("required", "optional", "orNull", "default");
  const keys = fc.constantFrom([t.string(), anyText], [t.int(), fc.nat().map(String)], [t.uuid(), fc.uuid()]);
  const members = fc.uniqueArray(
    inner.filter(({ wire }) => wire !== "any"),
    { minLength: 1, maxLength: 3, selector: ({ wire }) => (wire === "list" || wire === "object" ? wire : "scalar") },
  );
  return {
    sample: fc.oneof(
      { maxDepth: 3, depthSize: "medium" },
      { arbitrary: fc.constantFrom(...SCALARS), weight: 5 },
      inner.map(({ schema, input }) => ({ schema: t.array(schema), input: fc.array(input, few), wire: "list" })),
      inner.map(({ schema, input }) => ({ schema: t.set(schema), input: fc.array(input, few), wire: "list" })),
      inner.map((item) => ({ ...item, schema: item.schema.nullable(), input: fc.option(item.input) })),
      fc.array(inner, few).map((items) => ({
        schema: t.tuple(items.map(({ schema }) => schema)),
        input: fc.tuple(...items.map(({ input }) => input)),
        wire: "list",
      })),
      fc.tuple(keys, inner).map(([[key, keyInput], { schema, input }]) => ({
        schema: t.record(key, schema),
        input: fc.array(fc.tuple(keyInput, input), few).map(Object.fromEntries),
        wire: "object",
      })),
      members.map((items) => ({
        schema: t.union(items.map(({ schema }) => schema)),
        input: fc.oneof(...items.map(({ input }) => input)),
        wire: "any",
      })),
      {
        weight: 3,
        arbitrary: fc
          .tuple(fc.array(fc.tuple(inner, presence), few), fc.boolean(), fc.constantFrom("ignore", "forbid", "allow"))
          .map((parts) => objectOf(...parts)),
      },
    ),
  };
});

/** A schema with an input that it takes. */
export const valid = sample.chain(({ schema, input }) => input.map((given) => ({ schema, input: given })));

/** Any value at all, JSON or not. */
export const anything = fc.anything({
  key: fc.oneof(fc.constantFrom("field_no0", "field_no1", "fieldNo0"), anyText),
  maxDepth: 2,
  withBigInt: true,
  withBoxedValues: true,
  withDate: true,
  withMap: true,
  withNullPrototype: true,
  withSet: true,
  withSparseArray: false,
  withTypedArray: true,
});

/** Puts `junk` somewhere inside `value`, in place, and returns the result. */
export function spoil(value: unknown, path: number[], junk: unknown): unknown {
  const isOpen = typeof value === "object" && value !== null && !ArrayBuffer.isView(value);
  const keys = isOpen ? Object.keys(value) : [];
  if (path.length === 0 || keys.length === 0) return value instanceof Set ? value.add(junk) : junk;
  const key = keys[path[0] % keys.length];
  return Object.defineProperty(value, key, { value: spoil(value[key], path.slice(1), junk) });
}
