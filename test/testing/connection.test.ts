import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { reply } from "typewell";
import { testClient } from "typewell/testing";
import { expect, test, vi } from "vitest";
import { appWithTransaction } from "../support/transaction.js";
import { newApp } from "../support/transports.js";

test.each([undefined, "sse"])("a short stream of format %s ends unread, and can be read later", async (format) => {
  const { app, trace } = appWithTransaction();
  app.get("/", { format }, async function* (_, { background }) {
    background(() => trace.push("task"));
    yield* [1, 2];
  });
  const client = testClient(app);
  const response = await client.get("/");
  await client.close();
  expect(trace).toEqual(["commit", "task"]);
  expect(await response.text()).toMatch(/1\n.*2\n/s);
});

test.each(["", "x".repeat(1000)])("an endless stream %# waits for its reader, and is rolled back", async (chunk) => {
  const { app, trace } = appWithTransaction();
  app.get("/", { format: "text" }, function* () {
    for (;;) yield chunk;
  });
  const client = testClient(app);
  await client.get("/");
  await client.close();
  expect(trace).toEqual(["rollback AbortError"]);
});

test("a stream that is longer than the buffer arrives whole, and an error comes after what was sent", async () => {
  const app = newApp();
  app.get("/long", () => reply.stream(Array(300).fill("x".repeat(1000))));
  app.get("/broken", function* () {
    yield 1;
    throw new Error("bug");
  });
  const client = testClient(app);
  expect(await (await client.get("/long")).text()).toHaveLength(300_000);
  const reader = (await client.get("/broken")).body.getReader();
  await vi.waitFor(() => expect(app.log.errors()).toEqual(["bug"]));
  expect(`${(await reader.read()).value}`).toBe("1\n");
  await expect(reader.read()).rejects.toThrow();
});

test("an abort rejects the request and aborts ctx.signal, and an earlier one sends nothing", async () => {
  const app = newApp();
  const controller = new AbortController();
  const trace = [];
  app.get("/", async (_, { signal }) => {
    sleep(1).then(() => controller.abort());
    await once(signal, "abort");
    trace.push("disconnected");
  });
  const client = testClient(app);
  for (const _ of ["during", "before"])
    await expect(client.get("/", { signal: controller.signal })).rejects.toMatchObject({ name: "AbortError" });
  await client.close();
  expect(trace).toEqual(["disconnected"]);
});

test("an abort during an upload fails the read of the body", async () => {
  const { app, trace } = appWithTransaction();
  const controller = new AbortController();
  app.post("/", (_, { request }) => {
    sleep(1).then(() => controller.abort());
    return request.text();
  });
  const client = testClient(app);
  await expect(client.post("/", { body: new ReadableStream(), signal: controller.signal })).rejects.toThrow();
  await client.close();
  expect(trace).toEqual(["rollback HttpError"]);
});

test("an abort after the response is no disconnect", async () => {
  const app = newApp();
  const controller = new AbortController();
  let seen: AbortSignal;
  app.get("/", (_, { signal }) => {
    seen = signal;
  });
  await testClient(app).get("/", { signal: controller.signal });
  controller.abort();
  expect(seen.aborted).toBe(false);
});

test.each([
  ["abc", "5", 400, { detail: "The body was cut short" }],
  [undefined, "5", 400, { detail: "The body was cut short" }],
  ["abc", "2", 200, "ab"],
])("the body %j under a Content-Length of %s is a %i", async (body, length, ...expected) => {
  const app = newApp();
  app.post("/", (_, { request }) => request.text());
  const response = await testClient(app).post("/", { body, headers: { "content-length": length } });
  expect([response.status, await response.json()]).toEqual(expected);
});
