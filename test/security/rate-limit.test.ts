import { dependency, header, serve, t } from "typewell";
import { rateLimit } from "typewell/security";
import { testClient } from "typewell/testing";
import { expect, onTestFinished, test, vi } from "vitest";
import { newApp } from "../support/transports.js";

const byHeader = dependency({ who: header(t.string().optional()) }, ({ who }) => who);

function limited(options, app = newApp()) {
  app.get("/", { dependencies: [rateLimit(options)] }, () => "ok");
  onTestFinished(() => app.close());
  return app;
}

function fakeClock() {
  vi.useFakeTimers({ toFake: ["Date"] });
  onTestFinished(() => vi.useRealTimers());
  return (seconds) => vi.setSystemTime(Date.now() + seconds * 1000);
}

test.each([60, 31 * 86_400])(
  "past the limit, it responds with 429 until a window of %i s has ended",
  async (window) => {
    const advance = fakeClock();
    const client = testClient(limited({ limit: 2, window }));
    const send = async () => {
      const response = await client.get("/");
      return [response.status, response.headers.get("retry-after"), await response.json()];
    };
    const ok = [200, null, "ok"];
    expect([await send(), await send()]).toEqual([ok, ok]);
    advance(10);
    expect(await send()).toEqual([429, `${window - 10}`, { detail: "Too Many Requests" }]);
    advance(window - 10.5);
    expect((await send())[1]).toBe("1");
    advance(0.5);
    expect([await send(), await send(), (await send())[0]]).toEqual([ok, ok, 429]);
  },
);

test.each([
  ["203.0.113.1", "203.0.113.1", 429],
  ["203.0.113.1", "203.0.113.2", 200],
  ["::ffff:203.0.113.1", "203.0.113.1", 429],
  ["::ffff:203.0.113.1", "::ffff:203.0.113.2", 200],
  ["2001:db8:0:1::1", "2001:0DB8:0000:0001:ffff::9", 429],
  ["2001:db8::1", "2001:db8:0:0:1::", 429],
  ["2001:db8:0:1::1", "2001:db8:0:2::1", 200],
])("after a request from %s, one from %s gets a %i", async (first, second, status) => {
  const server = await serve(limited({ limit: 1, window: 60 }), { port: 0, accessLog: false });
  onTestFinished(server.close);
  const from = async (address) => (await fetch(server.url, { headers: { "x-forwarded-for": address } })).status;
  expect([await from(first), await from(second)]).toEqual([200, status]);
});

test("a key separates clients, and where it gives nothing the address counts", async () => {
  const client = testClient(limited({ limit: 1, window: 60, key: byHeader }));
  const statuses = [];
  for (const who of ["a", "b", "a", undefined, "testclient", undefined])
    statuses.push((await client.get("/", { headers: who ? { who } : {} })).status);
  expect(statuses).toEqual([200, 200, 429, 200, 200, 429]);
});

test("routes and mounted apps that use one limit share its count, and a new start resets it", async () => {
  const [shared, other] = [rateLimit({ limit: 2, window: 60 }), rateLimit({ limit: 2, window: 60 })];
  const [app, mounted] = [newApp(), newApp()];
  app.get("/a", { dependencies: [shared] }, () => 1);
  app.get("/other", { dependencies: [other] }, () => 1);
  mounted.get("/b", { dependencies: [shared] }, () => 1);
  app.mount("/inner", mounted);
  for (const _ of ["first start", "second start"]) {
    const client = testClient(app);
    const statuses = [];
    for (const path of ["/a", "/inner/b", "/other", "/a", "/inner/b"]) statuses.push((await client.get(path)).status);
    expect(statuses).toEqual([200, 200, 200, 429, 429]);
    await client.close();
  }
});

test("requests without an address count together, with one warning", async () => {
  const app = limited({ limit: 1, window: 60 });
  const send = async () => (await app.fetch(new Request("http://localhost/"))).status;
  expect([await send(), await send()]).toEqual([200, 429]);
  expect(app.log.lines.map(({ msg }) => msg)).toEqual([expect.stringContaining("no client address")]);
});

test("the OpenAPI document lists the 429 and its header", () => {
  expect(limited({ limit: 1, window: 1 }).openapi().paths["/"].get.responses[429]).toEqual({
    description: "Too Many Requests",
    headers: { "Retry-After": { description: "The seconds to wait", schema: { type: "integer" } } },
    content: { "application/json": { schema: { $ref: "#/components/schemas/HTTPError" } } },
  });
});

test.each([
  [{ limit: 0, window: 1 }, "limit is a whole number of requests, 1 or more, not 0"],
  [{ limit: 1 }, "window is a whole number of seconds, 1 or more, not undefined"],
  [{ limit: 1, window: "1m" }, "not 1m"],
  [{ limit: 1, window: 0.5 }, "not 0.5"],
  [{ limit: 1, window: Infinity }, "not Infinity"],
  [{ limit: 1, window: 1, key: () => "a" }, "key is not a dependency"],
  [{ limit: 1, window: 1, redisUrl: "localhost" }, "redisUrl is no Redis URL"],
  [{ limit: 1, window: 1, max: 3 }, '"max" is not an option'],
])("%j is rejected", (options, message) => {
  expect(() => rateLimit(options)).toThrow(message);
});

test("two limits with one name stop start-up", async () => {
  const app = limited({ limit: 1, window: 1, name: "a" });
  app.get("/b", { dependencies: [rateLimit({ limit: 2, window: 1, name: "a" })] }, () => 1);
  await expect(testClient(app).get("/")).rejects.toThrow('Two rate limits are named "a"');
});
