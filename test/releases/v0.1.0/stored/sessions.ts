// Session cookies. With the argument `write` it stores them, and without it opens what was stored.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { App, Secret, t } from "typewell";
import { type Sessions, sessions } from "typewell/middleware";

const SAMPLE = new URL("sessions.json", import.meta.url);
const KEY = "a key for samples, which guards nothing at all";
const isWriting = process.argv[2] === "write";
const cookies: Record<string, string> = isWriting ? {} : JSON.parse(readFileSync(SAMPLE, "utf8"));
// Written in the year 3000, the cookies do not expire.
if (isWriting) Date.now = () => Date.UTC(3000, 0);

async function check<T>(name: string, session: Sessions<T>, data: NoInfer<T>): Promise<void> {
  let opened: T | undefined;
  const app = new App();
  app.use(session);
  app.get("/write", (_, ctx) => {
    session.of(ctx).data = data;
  });
  app.get("/read", (_, ctx) => {
    opened = session.of(ctx).data;
  });
  const get = (path: string, cookie = "") =>
    app.fetch(new Request(`https://shop.test${path}`, { headers: { cookie } }));
  if (isWriting) cookies[name] = (await get("/write")).headers.getSetCookie()[0].split(";")[0];
  await get("/read", cookies[name]);
  assert.deepEqual(opened, data, name);
  await app.close();
}

await check("no schema", sessions({ key: KEY }), { user: "Zoë 🛒", cart: [{ id: 1, price: 2.5 }], note: null });

const schema = t.object(
  {
    userId: t.bigint().optional(),
    signedInAt: t.datetime().optional(),
    roles: t.set(t.string()).optional(),
    balance: t.decimal().optional(),
    visits: t.int().default(0),
  },
  { aliases: "snake_case" },
);
await check("a schema", sessions({ key: new Secret(KEY), name: "__Host-shop", schema }), {
  userId: 2n ** 63n + 1n,
  signedInAt: new Date("2024-02-29T12:00:00.123Z"),
  roles: new Set(["admin", "clerk"]),
  balance: "10.50",
  visits: 3,
});

const oldKey = new Uint8Array(32).fill(200);
await check("a rotated key", sessions({ key: isWriting ? oldKey : [KEY, oldKey], persistent: false }), { user: "ada" });

if (isWriting) writeFileSync(SAMPLE, JSON.stringify(cookies));
console.log("ok");
