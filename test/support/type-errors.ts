import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import { folderWith } from "./folder-with.js";

const root = fileURLToPath(new URL("../..", import.meta.url));

const PRELUDE = `import { App, dependency, model, query, Router, ServerSentEvent, t } from "typewell";
import { taskQueue } from "typewell/tasks";

class Address extends model({ street: t.string(), city: t.string(), zipCode: t.string() }) {}
class Item extends model({
  id: t.int(),
  name: t.string(),
  price: t.number(),
  state: t.enum(["draft", "listed"]).default("draft"),
  note: t.string().orNull(),
  tags: t.array(t.string()).default([]),
  updatedAt: t.datetime().optional(),
}) {}
class Order extends model({ id: t.int(), total: t.decimal(), address: Address, items: t.array(Item) }) {}
class Account extends model({ userId: t.int(), displayName: t.string() }, { aliases: "snake_case" }) {}

const app = new App();
const queue = taskQueue(app);
const address = { street: "", city: "", zipCode: "" };
const item = { id: 1, name: "", price: 1 };
const rows = [{ id: 1, name: "" }];
declare function findItem(id: number): Promise<Item>;
declare function findOrNull(id: number): Promise<Item | null>;
`;

const missing = (field) => new RegExp(`missing: "result[\\w.[\\]]*\\.${field}"|Property '${field}' is missing`);
const mistyped = (field) => new RegExp(`wrong: "result[\\w.[\\]]*\\.${field}"`);
/** One error alone, so that no correct field is blamed. */
const noSchema = (field) => new RegExp(`^[^\\n]*schemaFor: "${field}"[^\\n]*\\n( .*\\n)*$`);
const unknown = (name) => new RegExp(`'${name}' does not exist`);
const get = (response, handler) => `app.get("/", { response: ${response} }, ${handler});`;

/** Common mistakes: what is wrong, the code, and what the compiler must say of it. */
const MISTAKES = [
  ["a missing field", get("Item", `() => ({ id: 1, name: "" })`), missing("price")],
  ["a missing field, async", get("Item", `async () => ({ id: 1, name: "" })`), missing("price")],
  ["a missing field, async with a body", get("Item", `async () => { return { id: 1, name: "" }; }`), missing("price")],
  [
    "a missing field, async with parameters",
    `app.put("/{id}", { params: { id: t.int(), item: Item }, response: Item }, async ({ id, item }) => {
      if (id === 0) return new Response();
      return { id, name: item.name };
    });`,
    missing("price"),
  ],
  ["a misspelt field", get("Item", `async () => ({ id: 1, name: "", prise: 1 })`), missing("price")],
  ["no field at all", get("Item", `async () => ({ ok: true })`), missing("price")],
  ["a mistyped field", get("Item", `() => { return { ...item, price: "1" }; }`), mistyped("price")],
  ["a mistyped field, async", get("Item", `async () => ({ id: 1, name: "", price: "1" })`), mistyped("price")],
  ["a wrong choice", get("Item", `async () => ({ ...item, state: "sold" })`), mistyped("state")],
  [
    "a missing nested field",
    get("Order", `async () => ({ id: 1, total: 1, address: { street: "", city: "" }, items: [] })`),
    missing("zipCode"),
  ],
  [
    "a mistyped nested field",
    get("Order", `async () => ({ id: 1, total: 1, address: { ...address, city: 1 }, items: [] })`),
    mistyped("city"),
  ],
  ["a field missing in a list", get("t.array(Item)", "async () => rows"), missing("price")],
  [
    "a mistyped field in a list",
    get("t.array(Item)", `async () => rows.map((row) => ({ ...row, price: "1" }))`),
    mistyped("price"),
  ],
  [
    "a field missing in a nested list",
    get("Order", "async () => ({ id: 1, total: 1, address, items: rows })"),
    missing("price"),
  ],
  [
    "a field missing from t.object",
    get("t.object({ id: t.int(), name: t.string(), price: t.number() })", `async () => ({ id: 1, name: "" })`),
    missing("price"),
  ],
  ["a column missing from a row", get("Account", "async () => ({ user_id: 1 })"), missing("displayName")],
  ["a mistyped column", get("Account", `async () => ({ user_id: "1", display_name: "" })`), mistyped("user_id")],
  ["a generator's missing field", get("Item", `function* () { yield { id: 1, name: "" }; }`), missing("price")],
  ["an async generator's", get("Item", `async function* () { yield { id: 1, name: "" }; }`), missing("price")],
  [
    "an event's missing field",
    get("Item", `async function* () { yield new ServerSentEvent({ data: { id: 1, name: "" } }); }`),
    missing("price"),
  ],
  ["a result that may be null", get("Item", "async () => findOrNull(1)"), /given: null/],
  [
    "a missing await",
    get("Order", "async () => ({ id: 1, total: 1, address, items: [findItem(1)] })"),
    /notAwaited: "result.items\[\]"/,
  ],
  ["a misspelt route option", `app.get("/", { respons: Item }, () => item);`, unknown("respons")],
  ["a misspelt schema option", "t.string({ minLenght: 1 });", unknown("minLenght")],
  ["a misspelt model option", `model({ id: t.int() }, { alias: "snake_case" });`, unknown("alias")],
  ["a misspelt app option", `new App({ titel: "Shop" });`, unknown("titel")],
  ["a misspelt router option", `new Router({ prefx: "/a" });`, unknown("prefx")],
  [
    "an undeclared parameter",
    `app.get("/{id}", { params: { q: t.string() } }, ({ limit }) => limit);`,
    unknown("limit"),
  ],
  ["a misspelt path parameter", `app.get("/{id}", ({ itemId }) => itemId);`, unknown("itemId")],
  ["an uncalled kind in a model", "model({ id: t.int(), name: t.string });", noSchema("name")],
  ["an uncalled kind in t.object", "t.object({ id: t.int(), name: t.string });", noSchema("name")],
  ["an uncalled kind in extend", "Item.extend({ a: t.int(), b: t.string });", noSchema("b")],
  ["an uncalled kind in an object's extend", "t.object({}).extend({ a: t.int(), b: t.string });", noSchema("b")],
  ["a constructor for a schema", "model({ id: t.int(), name: String });", noSchema("name")],
  ["an uncalled kind in params", `app.get("/", { params: { n: t.int(), q: t.string } }, () => 1);`, noSchema("q")],
  ["a wrong default", `t.int().default("1");`, /'string' is not assignable to parameter of type 'number/],
  ["a constructor's missing field", `new Item({ id: 1, name: "" });`, missing("price")],
  [
    "a task payload's missing field",
    `queue.task("a", { payload: Item }, () => {}).enqueue({ id: 1, name: "" });`,
    missing("price"),
  ],
  [
    "a task result's missing field",
    `queue.task("a", { result: Item }, async () => ({ id: 1, name: "" }));`,
    missing("price"),
  ],
];

/** What the compiler at `tsc` prints for each mistake, in order. It reads the built package, as a user's does. */
async function messagesOf(tsc) {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    module: "nodenext",
    types: ["node"],
    typeRoots: [`${root}node_modules/@types`],
    paths: { typewell: [`${root}dist/index.d.ts`], "typewell/tasks": [`${root}dist/tasks/index.d.ts`] },
  };
  const files = Object.fromEntries(MISTAKES.map(([, code], index) => [`${index}.mts`, PRELUDE + code]));
  const cwd = folderWith({ ...files, "tsconfig.json": JSON.stringify({ compilerOptions }) });
  const output = await new Promise((resolve) =>
    execFile(tsc, ["--pretty", "false"], { cwd }, (_, out) => resolve(out)),
  );
  const errors = output.split(/^(?=\S)/m);
  return MISTAKES.map((_, index) => errors.filter((error) => error.startsWith(`${index}.mts(`)).join(""));
}

export async function expectReadableErrors(tsc) {
  const messages = await messagesOf(tsc);
  for (const [index, [name, , pattern]] of MISTAKES.entries()) {
    expect.soft(messages[index], name).toMatch(pattern);
    expect.soft(messages[index].length, name).toBeLessThan(1300);
  }
}
