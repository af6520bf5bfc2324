// Calls each route of the tour through its generated client, with no cast. It runs on Node and in a browser.
import { type ApiClient, orThrow } from "./tour-api.js";

const item = { name: "Tea", price: 2 };
const user = { username: "ada", email: "ada@example.com", password: "x" };
const city = { name: "Oslo", country: "Norway" };
const stocked = { path: { key: "foo" } } satisfies { path: { key: "foo" } };
const guards = { headers: { "x-token": "token", "x-key": "key" } };

/** The results of all routes that respond at once. */
export async function callRoutes(api: ApiClient): Promise<{ status: number; response: Response }[]> {
  const login = await api.post("/security/token", {
    body: { username: "ada", password: "open sesame", scope: "items" },
  });
  const signedIn = { headers: { authorization: `Bearer ${orThrow(login).access_token}` } };
  return Promise.all([
    login,
    api.get("/params/items/{item_id}", { path: { item_id: 1 }, query: { short: true } }),
    api.get("/params/users/{name}", { path: { name: "ada" } }),
    api.get("/params/users/me"),
    api.get("/params/cities/{city}", { path: { city: "Beijing China" } }),
    api.get("/params/files/{file_path}", { path: { file_path: "a/b.txt" } }),
    api.get("/params/ranged/{num}", { path: { num: 1 }, query: { size: 1.5 } }),
    api.get("/params/page", { query: { limit: null } }),
    api.get("/params/search", { query: { value: "aardvarks", "alias-name": ["a"] } }),
    api.get("/params/ids", { query: { ids: [1, 2] } }),
    api.get("/params/typed", { query: { at: new Date(0), on: "2026-03-14" } }),
    api.get("/params/window", { query: { start: "2026-01-01", end: "2026-01-02", order: "desc" } }),
    api.get("/params/cookie", { cookies: { visits: 2 } }),
    api.get("/params/header", { headers: { "x-retries": 0, "x-token": ["a", "b"] } }),
    api.post("/bodies/items", { body: item }),
    api.patch("/bodies/items", { body: item }),
    api.put("/bodies/orders/{order_id}", { path: { order_id: 1 }, body: { item, buyer: { name: "Ada" }, month: 6 } }),
    api.put("/bodies/embedded", { body: { city } }),
    api.put("/bodies/reports", { body: { cities: [city], day: "2026-03-14" } }),
    api.post("/bodies/batch", { body: [item] }),
    api.post("/bodies/weights", { body: { a: 1 } }),
    api.post("/bodies/optional"),
    api.post("/bodies/signup", { body: { name: "Ada L", password: "a", confirm: "a" } }),
    api.post("/bodies/owners", { body: { pet: { kind: "dog", bark: "woof" } } }),
    api.post("/bodies/categories", { body: { name: "a", children: [{ name: "b" }] } }),
    api.post("/responses/users", { body: user }),
    api.post("/responses/teams", { body: [user] }),
    api.get("/responses/full/{key}", stocked),
    api.get("/responses/set/{key}", stocked),
    api.get("/responses/changed/{key}", stocked),
    api.get("/responses/present/{key}", stocked),
    api.get("/responses/picked/{key}", stocked),
    api.get("/responses/pets/{kind}", { path: { kind: "cat" } }),
    api.get("/responses/account"),
    api.get("/responses/account-by-name"),
    api.get("/responses/broken"),
    api.delete("/responses/items/{key}", stocked),
    api.get("/responses/nothing"),
    api.put("/responses/visits", { query: { first: true } }),
    api.get("/responses/html"),
    api.get("/responses/text"),
    api.get("/responses/moved"),
    api.get("/responses/cities/{name}", { path: { name: "Beijing" } }),
    api.get("/responses/stock/{name}", { path: { name: "tea" } }),
    api.post("/forms/login", { body: { username: "ada", password: "abc" } }),
    api.post("/forms/survey", { body: { score: 1 } }),
    api.post("/forms/profile", { body: { name: "Ada", topics: ["a", "b"] } }),
    api.post("/forms/bytes", { body: { file: new Uint8Array(3) } }),
    api.get("/dependencies/paging", { query: { skip: 1, verbose: true } }),
    api.get("/dependencies/class"),
    api.get("/dependencies/nested", { query: { q: "a" } }),
    api.get("/dependencies/cache"),
    api.get("/dependencies/guarded", guards),
    api.post("/dependencies/transaction"),
    api.post("/dependencies/notify/{name}", { path: { name: "ada" } }),
    api.delete("/dependencies/trace"),
    api.get("/dependencies/admin/stats", guards),
    api.get("/security/me", signedIn),
    api.get("/security/me/items", signedIn),
    api.get("/security/basic", { headers: { authorization: `Basic ${btoa("ada:x")}` } }),
    api.get("/security/bearer"),
    api.get("/security/key/header", { headers: { "x-api-key": "k" } }),
    api.get("/security/key/query", { query: { api_key: "k" } }),
    api.get("/security/key/cookie", { cookies: { api_key: "k" } }),
    api.get("/advanced/csv"),
    api.get("/advanced/pdf"),
    api.get("/advanced/vendor"),
    api.get("/advanced/found"),
    api.get("/advanced/hidden", { query: { q: "a" } }),
    api.get("/advanced/either"),
    api.post("/advanced/either", { query: { page: 2 } }),
    api.post("/advanced/invoices", { query: { notify: "/paid" } }),
    api.get("/advanced/machine", signedIn),
    api.post("/strict/orders", { body: { lines: [{ sku: "TEA-01", count: 1, price: 2 }] } }),
    api.post("/strict/checkouts", { body: { payment: { kind: "card", last_digits: 1234 } } }),
    api.get("/app/hello/{name}", { path: { name: "Ada" } }),
    api.get("/app/chat", { query: { name: "Ada" } }),
    api.get("/sub/where"),
  ]);
}

/** What an upload, the two streams and the socket give. */
export async function transfer(api: ApiClient, file: Blob): Promise<object> {
  const upload = orThrow(await api.post("/forms/uploads", { body: { files: [file], album: "trip" } }));
  const lines: string[] = [];
  for await (const buyer of orThrow(await api.get("/app/lines"))) lines.push(buyer.name);
  const events: string[] = [];
  for await (const { data } of orThrow(await api.get("/app/events"))) events.push(data.name);
  const socket = await api.websocket("/app/chat/room", { query: { name: "Ada" } });
  socket.send({ text: "Hello" });
  const chat: string[] = [];
  for await (const { kind, text } of socket) {
    chat.push(text ?? kind);
    if (kind === "said") socket.close();
  }
  return { upload, lines, events, chat };
}
