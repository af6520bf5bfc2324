// Compiled beside the generated clients, and never run. Each `@ts-expect-error` is a call that must not compile.
import { type ApiClient, createClient, type Item, type ItemInput, orThrow, type ValidationError } from "./full-api.js";
import type { ApiErrorModel, Date as DateNamed, File as FileNamed, Größe } from "./hostile-api.js";
import { createClient as createLibrariesClient } from "./libraries-api.js";

type Equal<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
/** `is<T>()(value)` compiles where the value's type is exactly `T`. */
declare function is<Expected>(): <Actual>(
  value: Actual,
  ...mismatch: Equal<Actual, Expected> extends true ? [] : [never]
) => void;

const api: ApiClient = createClient({ baseUrl: "/api", fetch });
const path = { id: 1 };
const item: ItemInput = { id: 1, name: "Tea", created_at: new Date(), tags: undefined };

export async function results(): Promise<void> {
  const result = await api.put("/items/{id}", { path, body: item, signal: AbortSignal.abort() });
  is<Response>()(result.response);
  if (result.ok) is<Item>()(result.data);
  else if (result.status === 409) is<Date>()(result.error.data.until);
  else if (result.status === 422) is<ValidationError[]>()(result.error.detail);
  else if (result.status === 502) is<unknown>()(result.error);
  // @ts-expect-error It may have failed.
  result.data;

  const order = await api.post("/orders/{fail}", { path: { fail: "stock" } });
  if (order.ok) is<unknown>()(order.data);
  else if (order.status === 409) {
    if (order.error.code === "out_of_stock") is<number>()(order.error.data.left);
    else is<"closed" | undefined>()(order.error.code);
    is<string>()(order.error.detail);
    // @ts-expect-error Only one of them has data.
    order.error.data;
  }

  const secret = await api.get("/private", { query: { api_key: "k" }, headers: { authorization: "Bearer t" } });
  if (secret.status === 401) is<"expired" | undefined>()(secret.error.code);

  const ranged = await api.get("/status/{status}", { path: { status: 1 } });
  if (ranged.status === 202) is<bigint>()(ranged.data.serial);
  if (ranged.status === 418) is<Date>()(ranged.error.at);
  if (ranged.status === 410) is<unknown>()(ranged.error);

  const problem = await api.get("/v2/items/{id}", { path });
  if (problem.status === 409) is<string>()(problem.error.title);
  if (problem.status === 422) is<ValidationError[]>()(problem.error.errors);

  is<Item[]>()(orThrow(await api.get("/items")));
  is<Item[]>()(await api.get("/items").then(orThrow));
  is<undefined>()(orThrow(await api.delete("/items/{id}", { path })));
  is<{ new?: number; used?: number }>()(orThrow(await api.get("/counts", { query: { text: "a", extra: 1 } })));
  is<string>()(orThrow(await api.get("/text")));
  is<string>()(orThrow(await api.get("/report")));
  is<Blob>()(orThrow(await api.get("/logo")));
  is<AsyncIterable<Item>>()(orThrow(await api.get("/log")));
  is<unknown>()(orThrow(await api.get("/download")));
  for await (const row of orThrow(await api.get("/rows"))) is<{ at: Date; serial: bigint }>()(row);
  for await (const event of orThrow(await api.get("/events"))) is<Item>()(event.data);

  const socket = await api.websocket("/rooms/{name}", { path: { name: "a" } });
  socket.send({ at: new Date(), serial: 1n });
  for await (const message of socket) is<{ at: Date; serial: bigint } | null>()(message);
  for await (const message of await api.websocket("/raw")) is<unknown>()(message);
  // @ts-expect-error A field is missing.
  socket.send({ at: new Date() });
}

export async function requests(token: string | undefined): Promise<void> {
  const meta = { at: new Date(), serial: 1n };
  const file = new Blob([]);
  await api.post("/uploads", { body: { file, meta } });
  await api.post("/mails", { body: { to: "a", file, note: "b" } });
  await api.post("/avatars", { body: { image: new Uint8Array(1), alt: "" } });
  const account = orThrow(await api.post("/accounts", { body: { login: "a", pin: 1n, database: "", extra: "{}" } }));
  is<Date>()(account.extra.at);
  // @ts-expect-error It is excluded from responses.
  account.pin;
  await api.post("/image", { body: file });
  await api.get("/any-query", { query: { any: "key" } });
  await api.get("/items", { query: { limit: undefined }, headers: new Headers() });
  await api.get("/styles", { query: { words: [] }, headers: { "x-sizes": [1], other: "a" } });

  const shared = createClient({ headers: async () => ({ "X-Sizes": "1" }) });
  await shared.get("/styles", { query: { words: [] } });
  const signedIn = createClient({ headers: () => (token ? { authorization: token } : {}) });
  // @ts-expect-error That client does not send x-sizes.
  await signedIn.get("/styles", { query: { words: [] } });
  const general: ApiClient[] = [shared, signedIn, createClient({ headers: new Headers() })];
  void general;

  // @ts-expect-error There is no such path.
  await api.get("/itemz");
  // @ts-expect-error The path has no such method.
  await api.patch("/items", { body: item });
  // @ts-expect-error The options are missing.
  await api.get("/items/{id}");
  // @ts-expect-error The id is a number.
  await api.get("/items/{id}", { path: { id: "1" } });
  // @ts-expect-error The body is missing.
  await api.put("/items/{id}", { path });
  // @ts-expect-error Keys have their names on the wire.
  await api.post("/items", { body: { id: 1, name: "Tea", createdAt: new Date() } });
  // @ts-expect-error There is no such field.
  await api.post("/items", { body: { ...item, color: "red" } });
  // @ts-expect-error There is no such parameter.
  await api.get("/items", { query: { limit: 1, limt: 1 } });
  // @ts-expect-error The route has no query.
  await api.get("/text", { query: { a: 1 } });
  // @ts-expect-error The route has no body.
  await api.get("/items", { body: item });
  // @ts-expect-error It is not one of the literals.
  await api.post("/orders/{fail}", { path: { fail: "other" } });
  // @ts-expect-error A header is missing.
  await api.get("/styles", { query: { words: [] } });
  // @ts-expect-error The header holds numbers.
  await api.get("/styles", { query: { words: [] }, headers: { "x-sizes": ["a"] } });
  // @ts-expect-error A file is not text.
  await api.post("/uploads", { body: { file: "a", meta } });
  // @ts-expect-error A bigint is not a number.
  await api.post("/form", { body: { at: new Date(), meta: { ...meta, serial: 1 } } });
  // @ts-expect-error It is not a WebSocket.
  await api.websocket("/items");
}

export async function otherLibraries(path: "/zod" | "/valibot" | "/arktype"): Promise<void> {
  const { post } = createLibrariesClient();
  const data = orThrow(await post(path, { body: { at: new Date(), id: 1n, more: [null] } }));
  is<Date>()(data.at);
  is<bigint>()(data.id);
}

export function modelsKeepTheirNames(models: [DateNamed, FileNamed, Größe, ApiErrorModel]): void {
  for (const { at } of models) is<Date>()(at);
}
