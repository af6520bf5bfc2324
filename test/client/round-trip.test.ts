import fc from "fast-check";
import { body, model, t } from "typewell";
import { expect, test } from "vitest";
import { newApp } from "../support/transports.js";
import { collect, moduleOf } from "./support.js";

// A sample is a schema, with the values that a caller has for it: what is sent must be what comes back.
const date = fc.date({ min: new Date("0001-01-02"), max: new Date("9999-12-30"), noInvalidDate: true });
const iso = date.map((each) => each.toISOString());
const text = fc.oneof(
  fc.string({ unit: "binary" }),
  fc.constantFrom("__proto__", "constructor", '"\\', "12345678901234567890"),
);
const few = { maxLength: 3 };

const SCALARS = [
  { schema: t.string(), value: fc.oneof(text, iso), json: "string" },
  { schema: t.datetime(), value: date, json: "string" },
  { schema: t.date(), value: iso.map((each) => each.slice(0, 10)), json: "string" },
  { schema: t.uuid(), value: fc.uuid(), json: "string" },
  { schema: t.decimal(), value: fc.bigInt().map((digits) => `${digits}.5`), json: "string" },
  {
    schema: t.bytes({ encoding: "base64" }),
    value: fc.uint8Array().map((bytes) => Buffer.from(bytes).toString("base64")),
    json: "string",
  },
  { schema: t.enum(["a", "b"]), value: fc.constantFrom("a", "b"), json: "string" },
  { schema: t.custom(t.datetime(), { decode: (at) => ({ at }), encode: (own) => own?.at }), value: date, json: "any" },
  { schema: t.bigint(), value: fc.oneof(fc.bigInt(), fc.bigInt(-9n, 9n)), json: "number" },
  { schema: t.int(), value: fc.maxSafeInteger(), json: "number" },
  {
    schema: t.number(),
    value: fc.double({ noNaN: true, noDefaultInfinity: true }).map((each) => each + 0),
    json: "number",
  },
  { schema: t.boolean(), value: fc.boolean(), json: "boolean" },
];
const RESTORED = SCALARS.filter((_, index) => index === 1 || index === 8);

/** `marker` is a further field, by which a union's members differ. */
function objectOf(fields, isModel, marker = {}) {
  const entries = fields.map(([{ schema }, isOptional], index) => [
    `fieldNo${index}`,
    isOptional ? schema.optional() : schema,
  ]);
  const values = Object.fromEntries(fields.map(([{ value }], index) => [`field_no${index}`, value]));
  const requiredKeys = Object.keys(values).filter((_, index) => !fields[index][1]);
  const markers = Object.entries(marker).map(([key, tag]) => [key, t.literal(tag)]);
  const declared = Object.fromEntries([...entries, ...markers]);
  return {
    schema: isModel ? model(declared, { aliases: "snake_case" }) : t.object(declared, { aliases: "snake_case" }),
    value: fc.record(values, { requiredKeys }).map((value) => ({ ...value, ...marker })),
    json: "object",
  };
}

const unionOf = (members, options) => ({
  schema: t.union(
    members.map(({ schema }) => schema),
    options,
  ),
  value: fc.oneof(...members.map(({ value }) => value)),
  json: "any",
});

const { sample } = fc.letrec((tie) => {
  const inner = tie("sample");
  const fields = fc.array(fc.tuple(inner, fc.boolean()), few);
  const several = fc.array(fields, { minLength: 2, maxLength: 3 });
  return {
    sample: fc.oneof(
      { maxDepth: 3, depthSize: "medium" },
      { arbitrary: fc.constantFrom(...SCALARS, ...RESTORED, ...RESTORED), weight: 4 },
      inner.map(({ schema, value }) => ({ schema: t.array(schema), value: fc.array(value, few), json: "array" })),
      inner.map((item) => ({ ...item, schema: item.schema.nullable(), value: fc.option(item.value) })),
      inner.map(({ schema, value }) => ({
        schema: t.record(t.string(), schema),
        value: fc.array(fc.tuple(text, value), few).map(Object.fromEntries),
        json: "object",
      })),
      fc.array(inner, few).map((items) => ({
        schema: t.tuple(items.map(({ schema }) => schema)),
        value: fc.tuple(...items.map(({ value }) => value)),
        json: "array",
      })),
      fc.tuple(fields, fc.boolean()).map(([list, isModel]) => objectOf(list, isModel)),
      fc
        .uniqueArray(
          inner.filter(({ json }) => json !== "any"),
          { minLength: 1, maxLength: 3, selector: ({ json }) => json },
        )
        .map((members) => unionOf(members)),
      several.map((lists) =>
        unionOf(
          lists.map((list, kind) => objectOf(list, true, { kind })),
          { discriminator: "kind" },
        ),
      ),
      several.map((lists) => unionOf(lists.map((list, index) => objectOf(list, false, { [`only${index}`]: true })))),
    ),
  };
});

test("generated values of generated schemas come back equal from an echoing route", { timeout: 120_000 }, async () => {
  const cases = fc.sample(sample, { seed: 20260314, numRuns: 300 });
  const app = newApp();
  for (const [index, { schema }] of cases.entries()) {
    const options = { params: { value: body(schema, { embed: true }) }, response: t.object({ value: schema }) };
    app.post(`/json/${index}`, options, (args) => args);
    app.post(`/lines/${index}`, { ...options, format: "jsonl" }, (args) => args);
  }
  const { createClient, orThrow } = await moduleOf(app);
  const api = createClient({ fetch: app.fetch });
  for (const [index, { value: values }] of cases.entries()) {
    const echoes = fc.asyncProperty(values, async (value) => {
      expect(orThrow(await api.post(`/json/${index}`, { body: { value } }))).toEqual({ value });
      expect(await collect(orThrow(await api.post(`/lines/${index}`, { body: { value } })))).toEqual([{ value }]);
    });
    await fc.assert(echoes, { seed: index, numRuns: 5 });
  }
  await app.close();
});
