import Ajv2020 from "ajv/dist/2020.js";
import fc from "fast-check";
import { model, t, ValidationError } from "typewell/models";
import { expect, test } from "vitest";
import { anyText, anything, spoil, valid } from "./arbitraries.js";

// SEED and RUNS explore further; without them every run is the same.
const seed = Number(process.env.SEED ?? 20261);
const holds = (numRuns: number, property: fc.IProperty<unknown>) =>
  fc.assert(property, { seed, numRuns: numRuns * Number(process.env.RUNS ?? 1) });

/** What `action` gives, or undefined where it throws a `ValidationError`. */
function unlessRefused<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof ValidationError)) throw error;
    expect(error.issues.length).toBeGreaterThan(0);
    expect(JSON.parse(JSON.stringify(error.issues))).toEqual(error.issues);
    return undefined;
  }
}

const path = fc.array(fc.nat(), { maxLength: 3 });

/** Dumped data as `JSON.parse` gives it, with large integers rounded. */
const rounded = (data: unknown) =>
  JSON.parse(JSON.stringify(data, (_, value) => (typeof value === "bigint" ? Number(value) : value)));

const dumpOptions = fc.record(
  { excludeUnset: fc.boolean(), excludeDefaults: fc.boolean(), excludeNull: fc.boolean(), byAlias: fc.boolean() },
  { requiredKeys: [] },
);

test("parsing throws nothing but ValidationError", () => {
  holds(
    1500,
    fc.property(valid, path, anything, fc.uint8Array(), ({ schema, input }, at, junk, bytes) => {
      const spoiled = spoil(structuredClone(input), at, junk);
      unlessRefused(() => schema.parse(spoiled));
      unlessRefused(() => schema.parseJson(JSON.stringify(rounded([spoiled])[0])));
      unlessRefused(() => schema.parseJson(bytes));
    }),
  );
});

test("parsing never changes its input, and a dump parses back to an equal value", () => {
  holds(
    1500,
    fc.property(valid, ({ schema, input }) => {
      const before = structuredClone(input);
      const value = schema.parse(input);
      expect(input).toEqual(before);
      expect(schema.parse(schema.dump(value))).toEqual(value);
      expect(schema.parseJson(schema.dumpJson(value))).toEqual(value);
    }),
  );
});

test("dumpJson is valid JSON and agrees with dump, even for a value that was changed after it was made", () => {
  let written = 0;
  holds(
    1500,
    fc.property(
      valid,
      path,
      fc.option(anything),
      dumpOptions,
      fc.nat(2),
      ({ schema, input }, at, junk, flags, indent) => {
        const parsed = schema.parse(structuredClone(input));
        const value = junk === null ? parsed : spoil(parsed, at, junk);
        const json = unlessRefused(() => schema.dumpJson(value, { ...flags, indent }));
        const data = unlessRefused(() => schema.dump(value, flags));
        if (json === undefined) return void expect(data).toBeUndefined();
        written++;
        expect(JSON.parse(json)).toEqual(rounded(data));
      },
    ),
  );
  expect(written).toBeGreaterThan(300);
});

test("Ajv accepts every dump under the output schema", () => {
  const ajv = new Ajv2020({ strict: false, validateFormats: false, code: { optimize: false } });
  holds(
    500,
    fc.property(valid, ({ schema, input }) => {
      const fits = ajv.compile(schema.jsonSchema({ mode: "output" }));
      expect(fits(JSON.parse(schema.dumpJson(schema.parse(input)))), ajv.errorsText(fits.errors)).toBe(true);
    }),
  );
});

test("any string works as a field name, an alias or a default", () => {
  const name = anyText.filter((text) => text !== "toJSON");
  holds(
    700,
    fc.property(name, anyText, anyText, anyText, fc.boolean(), (field, alias, fallback, given, isModel) => {
      const own = (key: string, value: unknown) => Object.fromEntries([[key, value]]);
      const schema = (isModel ? model : t.object)(own(field, t.string({ alias }).default(fallback)));
      const value = schema.parse(own(alias, given));
      expect(Object.entries(value)).toEqual([[field, given]]);
      expect(schema.dumpJson(value)).toBe(JSON.stringify(own(alias, given)));
      expect(schema.dumpJson(schema.parse({}), { byAlias: false })).toBe(JSON.stringify(own(field, fallback)));
      expect(schema.safeParse(own(alias, 1)).error.issues[0].loc).toEqual([alias]);
      expect(Object.entries(schema.jsonSchema().properties)).toMatchObject([[alias, { default: fallback }]]);
      if (!isModel) return;
      expect(JSON.stringify(schema.copy(new schema(own(field, given))))).toBe(JSON.stringify(own(alias, given)));
      expect(schema.dumpJson(new schema({}), { excludeUnset: true })).toBe("{}");
    }),
  );
});

test("a datetime is read and written as Date itself does it", () => {
  const schema = t.datetime();
  holds(
    5000,
    fc.property(fc.integer({ min: -719162, max: 2932896 }), fc.nat(86_399_999), (day, millis) => {
      const date = new Date(day * 86_400_000 + millis);
      const text = date.toISOString().replace(".000", "");
      return schema.dumpJson(date) === `"${text}"` && schema.parse(text).getTime() === date.getTime();
    }),
  );
});

test("base64 is read and written as Buffer does it", () => {
  const schema = t.bytes({ encoding: "base64" });
  holds(
    300,
    fc.property(fc.uint8Array(), (bytes) => {
      const text = Buffer.from(bytes).toString("base64");
      expect([schema.dump(bytes), schema.parse(text)]).toEqual([text, bytes]);
    }),
  );
});

test("a string is written as JSON.stringify writes it", () => {
  const edges = fc.constantFrom(...'\0\x1f !"#[\\]\x7f\x80\xff\u0100\u0122\u5c41\u8041\ud83d', "\ude00");
  const unit = fc.oneof({ arbitrary: fc.constantFrom(..."abc"), weight: 8 }, { arbitrary: edges, weight: 1 });
  const schema = t.string();
  fc.assert(
    fc.property(fc.string({ unit, maxLength: 20 }), (text) => schema.dumpJson(text) === JSON.stringify(text)),
    { seed: 1, numRuns: 20_000 },
  );
});

test("a number is written as JSON.stringify writes it", () => {
  const near = fc
    .tuple(fc.integer({ min: -10, max: 2 ** 32 }), fc.constantFrom(1, 10, 100, 1000))
    .map(([n, scale]) => n / scale);
  const numbers = fc.oneof(
    near,
    fc.nat(20_000).map((n) => n / 100),
    fc.double({ min: -1e15, max: 1e15, noNaN: true }),
  );
  const schema = t.number();
  fc.assert(
    fc.property(numbers, (number) => schema.dumpJson(number) === JSON.stringify(number)),
    { seed: 1, numRuns: 20_000 },
  );
});
