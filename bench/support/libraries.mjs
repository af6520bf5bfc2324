// Each library's way to do three jobs: `validate` says whether an order is valid, `reject` counts its faults.
import { products, SKU, STATUSES, ZIP } from "./data.mjs";

const toBytes = (json) => Buffer.from(json);

async function zod(compile) {
  const { z } = await import("zod");
  const schemas = await import("./schemas-zod.mjs");
  const [order, list] = [schemas.order, z.array(schemas.product)].map((schema) =>
    compile ? z.compile(schema) : schema,
  );
  return {
    validate: (input) => order.safeParse(input).success,
    reject: (input) => order.safeParse(input).error.issues.length,
    write: () => toBytes(JSON.stringify(list.parse(products))),
  };
}

async function typewell() {
  // The modules before they are joined, since dist/ does not export the writer.
  const { model, t } = await import("../../build/index.js");
  const { Order, Product } = (await import("./schemas-typewell.mjs")).schemasOf({ model, t });
  // No public call gives bytes, so this is the writer as a route runs it, with its bytes copied out.
  const { writerOf } = await import("../../build/models/compiler/compile.js");
  const { WHOLE } = await import("../../build/models/compiler/dump-plan.js");
  const { written } = await import("../../build/models/json/dump.js");
  const { fieldOf } = await import("../../build/models/schema.js");
  const writer = writerOf(fieldOf(t.array(Product)).node, WHOLE);
  const copy = (out) => Buffer.from(out.bytes.subarray(0, out.at));
  return {
    validate: (input) => Order.safeParse(input).success,
    reject: (input) => Order.safeParse(input).error.issues.length,
    write: () => written(writer, products, copy),
  };
}

const NO_CODEGEN = ["--disallow-code-generation-from-strings"];

/** Node's options for the libraries that are measured with `new Function` forbidden. */
export const nodeOptions = { "typewell, closures": NO_CODEGEN, "zod, no codegen": NO_CODEGEN };

export const libraries = {
  typewell,
  "typewell, closures": typewell,

  async "ajv, fast-json-stringify"() {
    const [{ default: Ajv }, { default: addFormats }, { default: stringifier }] = await Promise.all(
      ["ajv", "ajv-formats", "fast-json-stringify"].map((name) => import(name)),
    );
    const { order, product } = await import("./schemas-json.mjs");
    const [first, all] = [false, true].map((allErrors) => addFormats(new Ajv({ allErrors })).compile(order));
    const stringify = stringifier({ type: "array", items: product });
    return {
      validate: first,
      reject: (input) => all(input) || all.errors.length,
      write: () => toBytes(stringify(products)),
    };
  },

  zod: () => zod(false),
  "zod, no codegen": () => zod(false),
  "zod, compiled": () => zod(true),

  async valibot() {
    const v = await import("valibot");
    const text = (...checks) => v.pipe(v.string(), ...checks);
    const name = text(v.minLength(1), v.maxLength(100));
    const address = v.object({ street: name, city: name, zip: text(v.regex(ZIP)), country: text(v.length(2)) });
    const line = v.object({
      sku: text(v.regex(SKU)),
      title: name,
      quantity: v.pipe(v.number(), v.integer(), v.minValue(1), v.maxValue(1000)),
      price: v.pipe(v.number(), v.gtValue(0)),
      tags: v.pipe(v.array(v.string()), v.maxLength(10)),
    });
    const order = v.object({
      id: text(v.uuid()),
      placedAt: text(v.isoTimestamp()),
      status: v.picklist(STATUSES),
      customer: v.object({ name, email: text(v.email()), card: v.string(), address }),
      lines: v.pipe(v.array(line), v.minLength(1)),
      note: v.nullable(v.string()),
    });
    const list = v.array(
      v.object({
        id: v.number(),
        name: v.string(),
        price: v.number(),
        inStock: v.boolean(),
        tags: v.array(v.string()),
      }),
    );
    return {
      validate: (input) => v.safeParse(order, input).success,
      reject: (input) => v.safeParse(order, input).issues.length,
      write: () => toBytes(JSON.stringify(v.parse(list, products))),
    };
  },

  async arktype() {
    const { type } = await import("arktype");
    const name = "1 <= string <= 100";
    const line = type({
      sku: SKU,
      title: name,
      quantity: "1 <= number.integer <= 1000",
      price: "number > 0",
      tags: "string[] <= 10",
    });
    const order = type({
      id: "string.uuid",
      placedAt: "string.date.iso",
      status: type.enumerated(...STATUSES),
      customer: {
        name,
        email: "string.email",
        card: "string",
        address: { street: name, city: name, zip: ZIP, country: "string == 2" },
      },
      lines: line.array().atLeastLength(1),
      note: "string | null",
    });
    const list = type({
      "+": "delete",
      id: "number.integer",
      name: "string",
      price: "number",
      inStock: "boolean",
      tags: "string[]",
    }).array();
    return {
      validate: (input) => !(order(input) instanceof type.errors),
      reject: (input) => order(input).count,
      write: () => toBytes(JSON.stringify(list.assert(products))),
    };
  },
};
