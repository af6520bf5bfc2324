import { type } from "arktype";
import {
  App,
  body,
  cookie,
  form,
  HttpError,
  header,
  httpError,
  model,
  query,
  reply,
  ServerSentEvent,
  t,
} from "typewell";
import { apiKey, httpBearer } from "typewell/security";
import * as v from "valibot";
import * as z from "zod";
import { newApp } from "../support/transports.js";

class Item extends model(
  {
    id: t.int(),
    name: t.string({ description: "What it is called" }),
    tags: t.array(t.string()).default([]),
    createdAt: t.datetime(),
  },
  { aliases: "snake_case", description: "A thing for sale" },
) {}
class OutOfStock extends httpError("out_of_stock", { status: 409, data: { left: t.int(), until: t.datetime() } }) {}
class Closed extends httpError("closed", { status: 409 }) {}
class Expired extends httpError("expired", { status: 401 }) {}

export const AT = new Date("2026-03-14T09:26:53.589Z");
const item = { id: 1, name: "Tea", createdAt: AT };
const id = t.int();

/** Five routes on one model, with a date and a declared error. */
export function smallApp(options = {}) {
  const app = newApp(options);
  app.get("/items", { params: { limit: t.int().default(10) }, response: t.array(Item) }, () => [item]);
  app.post("/items", { params: { item: Item }, response: Item, status: 201 }, ({ item }) => item);
  app.get("/items/{id}", { params: { id }, response: Item, throws: [404] }, () => item);
  app.put("/items/{id}", { params: { id, item: Item }, response: Item, throws: [OutOfStock] }, ({ item }) => item);
  app.delete("/items/{id}", { params: { id }, status: 204 }, () => {});
  return app;
}

/** A route for each thing that a route can declare. */
export function fullApp(options = {}) {
  const app = smallApp(options);
  const echo = (args) => args;
  const throws = [OutOfStock, Closed, 409];
  app.post("/orders/{fail}", { params: { fail: t.literal(["stock", "closed", "plain"]) }, throws }, ({ fail }) => {
    if (fail === "stock") throw new OutOfStock({ left: 2, until: AT });
    throw fail === "closed" ? new Closed() : new HttpError(409, "Try again");
  });
  const Filter = t.object({ name: t.string(), range: t.object({ from: t.datetime(), sizes: t.array(t.int()) }) });
  const styles = {
    words: query(t.array(t.string()), { style: "comma" }),
    filter: query(Filter.optional(), { style: "deepObject" }),
    ids: t.array(t.bigint(), { alias: "id" }).default([]),
    xSizes: header(t.array(t.int())),
    theme: cookie(t.string()),
  };
  const Styles = t.object({
    words: t.array(t.string()),
    filter: Filter.optional(),
    ids: t.array(t.bigint()),
    xSizes: t.array(t.int()),
    theme: t.string(),
  });
  app.get("/styles", { params: styles, response: Styles }, echo);
  app.get("/any-query", { params: { all: query(t.record(t.string(), t.string())) } }, ({ all }) => all);
  const Search = t.object({ text: t.string() }, { extra: "allow" });
  const Counts = t.record(t.enum(["new", "used"], { name: "Condition" }), t.int());
  app.get("/counts", { params: { search: query(Search) }, response: Counts }, () => ({ new: 1 }));
  app.get("/files/{name:path}", ({ name }) => name);
  app.get("/städte/{name}", ({ name }) => name);
  const Meta = t.object({ at: t.datetime(), serial: t.bigint() });
  const Uploaded = t.object({ name: t.string(), text: t.string(), meta: Meta, tags: t.array(t.string()) });
  app.post(
    "/uploads",
    { params: { file: t.file(), meta: form(Meta), tags: form(t.array(t.string()).default([])) }, response: Uploaded },
    async ({ file, meta, tags }) => ({ name: file.name, text: await file.text(), meta, tags }),
  );
  class Avatar extends model({ image: t.bytes(), alt: t.string() }) {}
  app.post("/avatars", { params: { avatar: form(Avatar) } }, ({ avatar }) => [...avatar.image]);
  const Attachment = t.object({ file: t.file(), note: t.string() });
  app.post("/mails", { params: { to: form(t.string()), attachment: form(Attachment) } }, ({ to, attachment }) => [
    to,
    attachment.file.name,
    attachment.note,
  ]);
  app.post(
    "/form",
    { params: { at: form(t.datetime()), meta: form(Meta) }, response: t.object({ at: t.datetime(), meta: Meta }) },
    echo,
  );
  const typeOf = (ctx) => ctx.request.headers.get("content-type");
  app.post("/csv", { params: { csv: body(t.string(), { mediaType: "text/csv" }) } }, ({ csv }, ctx) => [
    csv,
    typeOf(ctx),
  ]);
  app.post("/image", { params: { image: body(t.bytes(), { mediaType: "image/*" }) } }, ({ image }, ctx) => [
    [...image],
    typeOf(ctx),
  ]);
  app.post("/bytes", { params: { bytes: body(t.bytes()) } }, ({ bytes }) => [...bytes]);
  const patch = body(t.object({ name: t.string() }), { mediaType: "application/merge-patch+json" });
  app.patch("/merge", { params: { patch } }, ({ patch }, ctx) => [patch, typeOf(ctx)]);
  app.get("/text", { format: "text" }, () => "123");
  app.get("/report", { mediaType: "text/csv" }, () => "a,é");
  app.get("/latin", { mediaType: "text/csv; charset=latin1" }, () => Uint8Array.of(0xe9));
  app.get("/logo", { mediaType: "image/png" }, () => new Uint8Array());
  app.get("/place", { mediaType: "application/geo+json", response: Item }, () => item);
  app.get("/log", { mediaType: "application/x-ndjson", response: Item }, function* () {
    yield item;
  });
  app.route(["GET", "POST"], "/search", { params: { text: t.string() }, response: t.string() }, ({ text }) => text);
  class Account extends model({
    name: t.string({ validationAlias: ["login", "user"] }),
    pin: t.bigint({ exclude: true }),
    database: t.dsn(),
    extra: t.json(Meta),
  }) {}
  app.post("/accounts", { params: { account: Account }, response: Account }, ({ account }) => account);
  app.post("/settings", { params: { extra: form(t.json(Meta)) }, response: Meta }, ({ extra }) => extra);
  app.get("/download", () => reply.stream([Uint8Array.of(0, 255)]));
  app.get("/rows", { response: Meta }, function* () {
    for (const serial of [1n, 2n ** 64n]) yield { at: AT, serial };
  });
  app.get("/events", { response: Item, format: "sse" }, function* () {
    yield item;
    yield new ServerSentEvent({ comment: "nothing" });
    yield new ServerSentEvent({ data: item, event: "sold", id: 7 });
  });
  const key = apiKey({ in: "query", name: "api_key" });
  app.get("/private", { params: { token: httpBearer(), key }, throws: [Expired] }, echo);
  const responses = { 202: { model: Meta }, "4XX": { model: t.object({ at: t.datetime() }) }, 410: {} };
  app.get("/status/{status}", { params: { status: t.int() }, response: Item, responses }, ({ status }) =>
    reply.json({ at: AT, serial: 1 }, { status }),
  );
  app.websocket("/rooms/{name}", { receive: Meta, send: Meta.nullable() }, async (_, socket) => {
    for await (const message of socket) await socket.send(message);
  });
  app.websocket("/raw", async (_, socket) => {
    for await (const message of socket) await socket.send(message);
  });
  const inner = new App({ errors: "problem" });
  inner.get("/items/{id}", { params: { id }, response: Item, throws: [Closed] }, () => item);
  app.mount("/v2", inner);
  return app;
}

/** Routes that echo a date and a bigint through the schemas of other libraries. */
export function librariesApp() {
  const app = newApp();
  const ZodTree = z.object({
    at: z.date(),
    id: z.bigint(),
    get children() {
      return z.array(ZodTree);
    },
  });
  const schemas = {
    zod: z.object({ at: z.date(), id: z.bigint(), more: z.array(z.union([z.date(), z.bigint()]).nullable()) }),
    valibot: v.object({ at: v.date(), id: v.bigint(), more: v.array(v.nullable(v.union([v.date(), v.bigint()]))) }),
    arktype: type({ at: "Date", id: "bigint", more: "(Date | bigint | null)[]" }),
    tree: ZodTree,
    collections: z.object({
      set: z.set(z.date()),
      map: z.map(z.string(), z.bigint()),
      byKey: z.record(z.enum(["a", "b"]), z.date()),
      pair: z.tuple([z.date()], z.bigint()),
      both: z.intersection(z.object({ at: z.date() }), z.object({ id: z.literal(1n) })),
    }),
  };
  for (const [name, schema] of Object.entries(schemas))
    app.post(`/${name}`, { params: { value: body(schema) }, response: schema }, ({ value }) => value);
  return app;
}

export const HOSTILE = [
  "*/ globalThis.injected = true; /*",
  '"]; globalThis.injected = true; //',
  "a\nglobalThis.injected = true\r\u2028globalThis.injected = true\u2029",
  `\`\${(globalThis.injected = true)}\``,
  "@ts-expect-error",
  "\\",
  "\u202e\0",
  "__proto__",
  "$& exactStringify",
];

export const SHADOWING =
  `File Date Blob Response Request Headers Promise Record Error Success Failure Path Routes Shared Uint8Array
  AsyncIterable Encoding string class 1st a-b a.b Größe`.split(/\s+/);

/** Names and descriptions that would be code, or would shadow a global, if they were pasted into a client. */
export function hostileApp() {
  const app = newApp();
  for (const [index, text] of HOSTILE.entries()) {
    const field = t.datetime({ description: text, alias: text });
    const Model = model(
      { field, choice: t.literal(text).default(text) },
      { name: `M${index}${text}`, description: text },
    );
    const Failed = httpError(text, { status: 409, message: text });
    const options = {
      summary: text,
      description: text,
      throws: [Failed],
      response: t.union([Model, t.object({ [text]: t.int() })]),
    };
    const params = { body: Model, q: query(t.array(t.int(), { alias: text }).optional(), { style: "comma" }) };
    app.post(`/${index}`, { ...options, params }, ({ body }) => body);
  }
  app.get('/"*/\\`', () => "reached");
  for (const name of [...SHADOWING, "ApiError", "createClient", "DateModel"]) {
    const Model = model({ at: t.datetime() }, { name });
    app.post(
      `/models/${name}`,
      { params: { file: t.file(), value: form(Model) }, response: Model },
      function* ({ value }) {
        yield value;
      },
    );
  }
  return app;
}
