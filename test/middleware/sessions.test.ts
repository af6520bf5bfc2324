import { generateKeyPairSync, randomUUID } from "node:crypto";
import { dependency, HttpError, model, Secret, t } from "typewell";
import { sessions } from "typewell/middleware";
import { testClient } from "typewell/testing";
import { afterEach, expect, test, vi } from "vitest";
import * as z from "zod";
import * as mini from "zod/mini";
import { newApp, onEachTransport } from "../support/transports.js";

const key = "0123456789abcdef0123456789abcdef";
const NEW_KEY = "n".repeat(32);

// Made with Python's hmac from the format in the docs. It must open in every release: never change it.
const VERSION_1 = "v1.32503680000.eyJ1c2VyIjoiWm_DqyIsInZpc2l0cyI6M30.Ngv-rBaKkWBHht-GywCz3hGv3IXfII6NBG1T292beIQ";
const STORED = { user: "Zoë", visits: 3 };

/** `/` shows the session, and `/change` runs `change` on it. */
function appWith(options = {}, change = (session) => Object.assign(session.data, { user: "ada" })) {
  const visitors = sessions({ key, ...options });
  const params = { session: visitors.current };
  const app = newApp();
  app.use(visitors);
  app.get("/", { params }, ({ session }) => session.data);
  app.get("/change", (_, ctx) => void change(visitors.of(ctx)));
  app.get("/plain", () => null);
  app.websocket("/socket", { params }, ({ session }, socket) => socket.send(session.data.user));
  return app;
}

const ask = (app, path, cookie = "", origin = "http://localhost") =>
  app.fetch(new Request(origin + path, { headers: { cookie } }));
const dataIn = async (app, cookie) => (await ask(app, "/", cookie)).json();
const cookieOf = (response) => response.headers.getSetCookie()[0]?.split(";")[0];

afterEach(() => vi.useRealTimers());

onEachTransport((start) => {
  test("what one request stores, the next one reads, and only a change sets the cookie", async () => {
    const text = 'a; "b"\r\n你好';
    const send = await start(appWith({}, ({ data }) => Object.assign(data, { text })));
    const changed = await send("/change");
    expect(changed.headers.getSetCookie()).toEqual([
      expect.stringMatching(/^session=v1\.[\w.-]+; Max-Age=1209600; Path=\/; HttpOnly; SameSite=Lax$/),
    ]);
    const headers = { cookie: cookieOf(changed) };
    const [read, same, plain] = await Promise.all(["/", "/change", "/plain"].map((path) => send(path, { headers })));
    expect(await read.json()).toEqual({ text });
    expect([read, same, plain].map(cookieOf)).toEqual([undefined, undefined, undefined]);
    expect([read.headers.get("vary"), plain.headers.get("vary")]).toEqual(["Cookie", null]);
  });
});

test("a cookie of version 1 opens, and is what is written", async () => {
  expect(await dataIn(appWith(), `session=${VERSION_1}`)).toEqual(STORED);
  vi.setSystemTime((32503680000 - 60) * 1000);
  const app = appWith({ maxAge: 60 }, ({ data }) => Object.assign(data, STORED));
  expect(cookieOf(await ask(app, "/change"))).toBe(`session=${VERSION_1}`);
});

test("a cookie with any one character changed, or cut short anywhere, counts as none", async () => {
  const app = appWith();
  for (let at = 0; at < VERSION_1.length; at++) {
    const next = String.fromCharCode(VERSION_1.charCodeAt(at) + 1);
    expect(await dataIn(app, `session=${VERSION_1.slice(0, at)}${next}${VERSION_1.slice(at + 1)}`)).toEqual({});
    expect(await dataIn(app, `session=${VERSION_1.slice(0, at)}`)).toEqual({});
  }
});

test("a cookie is good only under its own name", async () => {
  expect(await dataIn(appWith({ name: "admin" }), `admin=${VERSION_1}`)).toEqual({});
});

test("a session expires whatever the browser does, unless it is renewed", async () => {
  vi.setSystemTime(1_000_000);
  const app = appWith({ maxAge: 60 });
  const cookie = cookieOf(await ask(app, "/change"));
  vi.setSystemTime(1_059_999);
  const renewed = cookieOf(
    await ask(
      appWith({ maxAge: 60 }, (session) => session.renew()),
      "/change",
      cookie,
    ),
  );
  vi.setSystemTime(1_060_000);
  expect([await dataIn(app, cookie), await dataIn(app, renewed)]).toEqual([{}, { user: "ada" }]);
});

test("an old key still opens, and the new one signs", async () => {
  const [both, onlyNew] = [appWith({ key: [new Secret(NEW_KEY), Buffer.from(key)] }), appWith({ key: NEW_KEY })];
  const old = `session=${VERSION_1}`;
  expect([await dataIn(both, old), await dataIn(onlyNew, old)]).toEqual([STORED, {}]);
  expect(await dataIn(onlyNew, cookieOf(await ask(both, "/change", old)))).toEqual({ user: "ada", visits: 3 });
});

class Visitor extends model({ visits: t.int().default(0), since: t.datetime().optional() }) {}

test.each([
  ["clear", {}, (session) => session.clear()],
  ["clear, with defaults", { schema: Visitor }, (session) => session.clear()],
  ["emptying the data", {}, (session) => Object.assign(session, { data: {} })],
])("%s removes the cookie", async (_, options, change) => {
  const response = await ask(appWith(options, change), "/change", `session=${VERSION_1}`);
  expect(response.headers.getSetCookie()).toEqual([expect.stringMatching(/^session=; Max-Age=0; Path=\//)]);
});

test("a schema fills defaults, keeps kinds, and turns away a cookie of an older shape", async () => {
  const seen = [];
  const client = testClient(
    appWith({ schema: Visitor }, ({ data }) => {
      data.since ??= new Date(5000);
      seen.push([data instanceof Visitor, ++data.visits, data.since.getTime()]);
    }),
  );
  expect(cookieOf(await client.get("/"))).toBeUndefined();
  await client.get("/change");
  await client.get("/change");
  expect(seen).toEqual([
    [true, 1, 5000],
    [true, 2, 5000],
  ]);
  const schema = t.object({ user: t.int().default(0) });
  expect(await dataIn(appWith({ schema }), `session=${VERSION_1}`)).toEqual({ user: 0 });
});

test.each([
  [new HttpError(401), true],
  [new Error("crash"), false],
])("after %s, whether the change is saved is %s", async (error, isSaved) => {
  const app = appWith({}, ({ data }) => {
    data.tries = 1;
    throw error;
  });
  expect(cookieOf(await ask(app, "/change")) !== undefined).toBe(isSaved);
});

test("a session too large for a browser is a 500 that says so", async () => {
  const ofSize = (size) => appWith({}, ({ data }) => Object.assign(data, { text: "a".repeat(size) }));
  expect((await ask(ofSize(2900), "/change")).status).toBe(200);
  const app = ofSize(3100);
  const response = await ask(app, "/change");
  expect([response.status, cookieOf(response)]).toEqual([500, undefined]);
  expect(app.log.errors()).toEqual([expect.stringContaining("browsers keep 4096")]);
});

test.each([
  [{}, "https", "Max-Age=1209600; Path=/; HttpOnly; Secure; SameSite=Lax"],
  [
    { persistent: false, cookie: { partitioned: true, secure: false } },
    "http",
    "Path=/; HttpOnly; Secure; Partitioned; SameSite=Lax",
  ],
  [{ name: "__Host-id", persistent: false }, "http", "Path=/; HttpOnly; Secure; SameSite=Lax"],
  [
    { maxAge: 5, cookie: { sameSite: "none", path: "/a" } },
    "http",
    "Max-Age=5; Path=/a; HttpOnly; Secure; SameSite=None",
  ],
])("%j over %s sets %s", async (options, scheme, attributes) => {
  const { headers } = await ask(appWith(options), "/change", "", `${scheme}://localhost`);
  expect(headers.get("set-cookie").replace(/^.*?; /, "")).toBe(attributes);
});

test("a WebSocket can read the session", async () => {
  const client = testClient(appWith());
  await client.get("/change");
  const heard = [];
  for await (const message of await client.websocket("/socket")) heard.push(message);
  expect(heard).toEqual(["ada"]);
});

test("a session without its middleware says what is missing", async () => {
  const app = newApp();
  app.get("/", { params: { session: sessions({ key }).current } }, () => null);
  expect((await ask(app, "/")).status).toBe(500);
  expect(app.log.errors()).toEqual([expect.stringContaining("app.use")]);
});

test.each([
  [{ key: "k".repeat(31) }, /31 bytes, and needs at least 32/],
  [{ key: [key, "old"] }, /needs at least 32/],
  [{ key: [] }, /at least one/],
  [{ key: undefined }, /environment variable/],
  [{ key, maxAge: 0 }, /maxAge/],
  [{ key, name: "a b" }, /name/],
  [{ key, schema: t.object({ user: t.string() }) }, /optional or have defaults/],
  [{ key, schema: t.object({ id: t.int({ serializationAlias: "uid" }).optional() }) }, /would be lost/],
])("bad options are refused at once: %#", (options, message) => {
  expect(() => sessions(options)).toThrow(message);
});

test("a schema that holds a secret is refused, rather than stored masked", () => {
  expect(() => sessions({ key: NEW_KEY, schema: t.object({ token: t.secret().optional() }) })).toThrow(
    "cannot hold a t.secret",
  );
});

test.each([
  [t.string({ exclude: true }), '"user" has { exclude: true }'],
  [t.custom(t.string(), { decode: String }), "has no encode"],
  [t.custom(t.string(), { encode: String }), "has no decode"],
  [t.json(t.string()), "Use the schema inside it"],
  [t.string({ validationAlias: ["a", "b"] }), "under another key"],
])("a field that a cookie would lose is rejected (%#)", (user, message) => {
  expect(() => sessions({ key, schema: t.object({ inner: t.object({ user }).optional() }) })).toThrow(message);
});

test("a field is kept where one of its aliases is the key that is written", async () => {
  const schema = t.object({
    user: t.string({ validationAlias: ["login", "user"] }).optional(),
    store: t.dsn().optional(),
  });
  const app = appWith({ schema });
  expect(await dataIn(app, cookieOf(await ask(app, "/change")))).toEqual({ user: "ada" });
});

test("a default that a function makes is kept, and one that is always alike sets no cookie", async () => {
  const app = appWith({ schema: t.object({ csrf: t.string().default(randomUUID) }) });
  const first = await ask(app, "/");
  const again = await ask(app, "/", cookieOf(first));
  expect([await again.json(), cookieOf(again)]).toEqual([await first.json(), undefined]);
  const plain = appWith({ schema: t.object({ cart: t.array(t.int()).default(() => []) }) });
  expect(cookieOf(await ask(plain, "/"))).toBeUndefined();
});

test("a failed commit saves nothing, also where it is a 4xx", async () => {
  const visitors = sessions({ key });
  const app = newApp();
  const conflict = dependency(function* () {
    yield;
    throw new HttpError(409);
  });
  app.use(visitors);
  app.get("/", { dependencies: [conflict] }, (_, ctx) => Object.assign(visitors.of(ctx).data, { user: "ada" }));
  const response = await ask(app, "/");
  expect([response.status, cookieOf(response)]).toEqual([409, undefined]);
});

const storing = (schema, value) => appWith({ schema }, ({ data }) => Object.assign(data, { value }));

test.each([
  ["a date of a schema with no JSON Schema", mini.object({ value: mini.optional(mini.date()) }), new Date(5000)],
  [
    "a value that fails a check",
    t.object({
      value: t
        .int()
        .check((n) => n > 0, "Too low")
        .optional(),
    }),
    -1,
  ],
  [
    "a value that fails a refinement",
    z.object({
      value: z
        .number()
        .refine((n) => n > 0)
        .optional(),
    }),
    -1,
  ],
  [
    "a value that changes on every read",
    t.object({
      value: t
        .int()
        .after((n) => n * 2)
        .optional(),
    }),
    1,
  ],
])("%s fails the write, and leaves the old cookie", async (_, schema, value) => {
  const app = storing(schema, value);
  const response = await ask(app, "/change");
  expect([response.status, cookieOf(response), app.log.errors().length]).toEqual([500, undefined, 1]);
});

test.each([
  ["z.coerce.date()", z.object({ value: z.coerce.date().optional() }), new Date(5000), "1970-01-01T00:00:05"],
  [
    "a normalizing validator",
    t.object({
      value: t
        .string()
        .after((text) => text.trim())
        .optional(),
    }),
    " a ",
    /^a$/,
  ],
])("a session with %s reads back", async (_, schema, value, expected) => {
  const app = storing(schema, value);
  expect((await dataIn(app, cookieOf(await ask(app, "/change")))).value).toMatch(expected);
});

test("another app's cookie of the same name is passed over, before or after ours", async () => {
  const app = appWith({ schema: t.object({ user: t.string().optional(), visits: t.int().optional() }) });
  const otherShape = cookieOf(
    await ask(
      appWith({}, ({ data }) => Object.assign(data, { user: 7 })),
      "/change",
    ),
  );
  for (const other of ["session=%zz", "session=", otherShape]) {
    expect(await dataIn(app, `${other}; session=${VERSION_1}`)).toEqual(STORED);
    expect(await dataIn(app, `session=${VERSION_1}; ${other}`)).toEqual(STORED);
  }
});

test("a z.date() reads back as a Date", async () => {
  const seen = [];
  const app = appWith({ schema: z.object({ at: z.date().optional() }) }, ({ data }) => {
    seen.push(data.at);
    data.at = new Date(5000);
  });
  await ask(app, "/change", cookieOf(await ask(app, "/change")));
  expect(seen).toStrictEqual([undefined, new Date(5000)]);
});

test("a public key cannot sign sessions, and a private one can", async () => {
  const { publicKey, privateKey } = generateKeyPairSync("ed25519");
  const open = publicKey.export({ type: "spki", format: "pem" });
  for (const given of [open, [key, btoa(open)]]) expect(() => sessions({ key: given })).toThrow("is a public key");
  const app = appWith({ key: privateKey.export({ type: "pkcs8", format: "pem" }) });
  expect(await dataIn(app, cookieOf(await ask(app, "/change")))).toEqual({ user: "ada" });
});
