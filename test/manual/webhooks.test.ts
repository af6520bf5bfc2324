import { randomBytes } from "node:crypto";
import { Webhook } from "standardwebhooks";
import { testClient } from "typewell/testing";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { app, database } from "../../examples/manual/recipes/webhooks/main.js";

const newSecret = () => `whsec_${randomBytes(24).toString("base64")}`;
const SECRET = newSecret();
// Parsing and writing this again would change its bytes.
const PAID = '{ "type": "invoice.paid",\n "data": {"invoice": "n\\u00ba é", "cents": 4500} }';
const client = testClient(app);

beforeEach(() => {
  vi.stubEnv("WEBHOOK_SECRET", SECRET);
  vi.stubEnv("DATABASE_FILE", ":memory:");
});
afterEach(() => client.close());

/** Signs with the specification's own library. `sent` and `headers` change the request after that. */
function deliver({ id = "msg_1", body = PAID, sent = body, age = 0, secrets = [SECRET], headers = {} } = {}) {
  const seconds = Math.floor(Date.now() / 1000) - age;
  const signatures = secrets.map((secret) => new Webhook(secret).sign(id, new Date(seconds * 1000), body));
  return client.post("/webhooks/billing", {
    body: sent,
    headers: {
      "content-type": "application/json",
      "webhook-id": id,
      "webhook-timestamp": `${seconds}`,
      "webhook-signature": signatures.join(" "),
      ...headers,
    },
  });
}

const withDatabase = (use) => app.resolve({ database }, ({ database }) => use(database));
const payments = () => withDatabase((db) => db.prepare("select * from payments").all());

test.each([
  ["a signed event", {}, 204, 1],
  ["an event signed with two secrets", { secrets: [newSecret(), SECRET] }, 204, 1],
  ["a timestamp four minutes old", { age: 240 }, 204, 1],
  ["an event of another type", { body: '{"type": "invoice.sent"}' }, 204, 0],
  ["another secret", { secrets: [newSecret()] }, 403, 0],
  ["a changed body", { sent: PAID.replace("4500", "9500") }, 403, 0],
  ["a changed body that is not JSON", { sent: "{" }, 403, 0],
  ["a changed id", { headers: { "webhook-id": "msg_2" } }, 403, 0],
  ["a changed timestamp", { age: 600, headers: { "webhook-timestamp": `${Math.floor(Date.now() / 1000)}` } }, 403, 0],
  ["a short signature", { headers: { "webhook-signature": "v1," } }, 403, 0],
  ["an old timestamp", { age: 360 }, 403, 0],
  ["a future timestamp", { age: -360 }, 403, 0],
  ["a timestamp that is no number", { headers: { "webhook-timestamp": "NaN" } }, 422, 0],
  ["a signed event with bad data", { body: PAID.replace("4500", "-1") }, 422, 0],
  ["a body over the limit", { body: PAID.padEnd(256 * 1024 + 1) }, 413, 0],
])("%s", async (_, delivery, status, stored) => {
  expect((await deliver(delivery)).status).toBe(status);
  expect(await payments()).toEqual(Array(stored).fill({ invoice: "nº é", cents: 4500 }));
});

test("a request without the headers is a 422", async () => {
  expect((await client.post("/webhooks/billing", { json: JSON.parse(PAID) })).status).toBe(422);
  expect(await payments()).toEqual([]);
});

test("a duplicate is acknowledged, and is handled once", async () => {
  const responses = await Promise.all([deliver(), deliver({ age: 5 }), deliver({ id: "msg_2" })]);
  expect(responses.map(({ status }) => status)).toEqual([204, 204, 204]);
  expect(await payments()).toHaveLength(2);
});

test("a delivery that failed is handled when it is retried", async () => {
  await withDatabase((db) => db.exec("alter table payments rename to away"));
  expect((await deliver()).status).toBe(500);
  await withDatabase((db) => db.exec("alter table away rename to payments"));
  expect((await deliver()).status).toBe(204);
  expect(await payments()).toHaveLength(1);
});

test("an empty secret stops start-up", async () => {
  vi.stubEnv("WEBHOOK_SECRET", "whsec_");
  await expect(deliver()).rejects.toThrow("WEBHOOK_SECRET");
});
