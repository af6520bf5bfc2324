import Ajv2020 from "ajv/dist/2020.js";
import fc from "fast-check";
import { App, form, model, query, t } from "typewell";
import { expect, test } from "vitest";
import { z } from "zod";
import { valid } from "../models/arbitraries.js";

const ajv = new Ajv2020({ strict: false, validateFormats: false, code: { optimize: false } });
const json = (holder) => holder.content["application/json"].schema;

function documented(options) {
  const app = new App();
  app.post("/", options, () => {});
  const { paths, components } = app.openapi();
  const operation = paths["/"].post;
  const allows = (holder, data) => ajv.validate({ ...json(holder), components }, data);
  return { operation, schemas: components?.schemas, allows };
}

test("no schema in the OpenAPI document has `default: null`, and data keeps its nulls", () => {
  class Item extends model(
    {
      note: t.string().orNull(),
      default: t.string({ examples: [{ default: null }] }).orNull(),
      options: t.unknown().default({ default: null }),
      other: z.string().nullable().default(null),
    },
    { name: "Item" },
  ) {}
  const params = { item: Item, q: t.int().orNull(), rest: query(z.object({ r: z.string().nullable().default(null) })) };
  const { operation, schemas } = documented({ params, response: t.object({ note: t.string().orNull() }) });
  const { note, default: named, options, other } = schemas.Item.properties;
  const sent = json(operation.responses[200]).properties.note;
  const described = [note, named, other, sent, ...operation.parameters.map(({ schema }) => schema)];
  expect(described.map((schema) => "default" in schema)).toEqual(Array(6).fill(false));
  expect([named.examples, options.default]).toEqual([[{ default: null }], { default: null }]);
  expect(Item.jsonSchema().properties.note.default).toBeNull();
});

test.each([
  ["a list", { files: t.array(t.file()) }],
  ["an optional set", { files: t.set(t.file({ types: ["image/png"] })).optional() }],
  ["a list of bytes", { files: form(t.array(t.bytes())) }],
  ["a form model's list", { upload: form(t.object({ files: t.array(t.file()) })) }],
])("files in %s have the format that Swagger UI needs for a file picker", (_, params) => {
  const { schema } = documented({ params }).operation.requestBody.content["multipart/form-data"];
  expect(schema.properties.files.items).toMatchObject({ type: "string", format: "binary" });
});

const aliased = { aliases: "snake_case", extra: "forbid" } as const;
class Mail extends model({ sentBy: t.literal("mail").default("mail"), toWhom: t.string() }, aliased) {}
class Sms extends model({ sentBy: t.literal("sms").default("sms"), toWhom: t.string() }, aliased) {}
const Notice = t.union([Mail, Sms], { discriminator: "sentBy" });
const mail = new Mail({ toWhom: "kim" });

test("a discriminator is required of a request even where its members have a default for it", () => {
  const Either = t.union([Mail, model({ sentBy: t.literal("post") }, aliased)], { discriminator: "sentBy" });
  const { operation, allows } = documented({ params: { notice: Either } });
  const bodies = [{ to_whom: "kim" }, { to_whom: "kim", sent_by: "mail" }];
  expect(bodies.map((body) => Either.safeParse(body).success)).toEqual([false, true]);
  expect(bodies.map((body) => allows(operation.requestBody, body))).toEqual([false, true]);
});

test("with `byAlias: false`, properties, defaults and discriminators have the fields' names", () => {
  const response = t.object({ lastNotice: Notice, first: Mail.default({ toWhom: "ada" }) }, aliased);
  const { operation, schemas } = documented({ response, dump: { byAlias: false } });
  expect(json(operation.responses[200])).toMatchObject({
    required: ["lastNotice", "first"],
    additionalProperties: false,
    properties: { lastNotice: { discriminator: { propertyName: "sentBy" } }, first: { default: { toWhom: "ada" } } },
  });
  expect(Object.keys(schemas.Mail.properties)).toEqual(["sentBy", "toWhom"]);
});

test.each([
  [Notice, mail, { excludeUnset: true }],
  [Notice, mail, { excludeDefaults: true }],
  [Notice, mail, { exclude: ["sentBy"] }],
  [t.array(Mail), [mail, mail], { exclude: { 0: ["toWhom"] } }],
  [t.array(Mail), [mail, mail], { include: { __all__: ["sentBy"], "-1": ["toWhom"] } }],
  [t.array(Mail, { minLength: 2 }), [mail, mail], { exclude: [0] }],
  [t.record(t.string(), Mail), { a: mail, b: mail }, { exclude: { a: ["toWhom"] } }],
  [t.record(t.string(), Mail, { minLength: 2 }), { a: mail, b: mail }, { include: ["a"] }],
])("the response schema allows what the dump options leave: %#", (response, value, dump) => {
  const { operation, allows } = documented({ response, dump });
  expect(allows(operation.responses[200], response.dump(value, dump)), ajv.errorsText()).toBe(true);
  expect(allows(operation.responses[200], 1)).toBe(false);
});

test("the response schema allows every dump, whatever its options", () => {
  const flag = fc.boolean();
  const include = fc.constantFrom(["fieldNo0"], [0], { 0: ["fieldNo1"], __all__: ["fieldNo0"] });
  const options = fc.record(
    { excludeUnset: flag, excludeDefaults: flag, excludeNull: flag, byAlias: flag, include },
    { requiredKeys: [] },
  );
  fc.assert(
    fc.property(valid, options, ({ schema, input }, dump) => {
      const { operation, allows } = documented({ response: schema, dump });
      const sent = JSON.parse(schema.dumpJson(schema.parse(input), dump));
      expect(allows(operation.responses[200], sent), ajv.errorsText()).toBe(true);
    }),
    { seed: 20261, numRuns: 400 * Number(process.env.RUNS ?? 1) },
  );
});
