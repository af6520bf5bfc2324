import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { newApp } from "../support/transports.js";

// test/package runs the real hosts. These are the arguments that it cannot make them pass.
const request = (path = "/") => new Request(`http://localhost${path}`);

test.each([
  ["nothing", []],
  ["Bun's server on a Unix socket", [{ requestIP: () => null }]],
  ["Deno's Unix socket", [{ remoteAddr: { transport: "unix", path: "/run/app.sock" } }]],
  ["variables with a host's names", [{ requestIP: "a", remoteAddr: "b", waitUntil: "c" }]],
  ["the arguments of map", [0, []]],
  ["null", [null, undefined]],
])("given %s after the request, there is no client", async (_, host) => {
  const app = newApp();
  app.get("/", (_, { request }) => request.client ?? "none");
  expect(await (await app.fetch(request(), ...host)).json()).toBe("none");
});

test("the path and the query are those that URL reads, even where a host has not normalized them", async () => {
  const app = newApp();
  app.use(({ incoming }) => Response.json(incoming.target));
  const pieces = fc.constantFrom(..."/ / / . .. %2e %2E ? # \\ ' \" < ^ ` { | [ a = & @ : é %20".split(" "), " ");
  await fc.assert(
    fc.asyncProperty(fc.constantFrom("http://a", "https://[::1]:8443"), fc.array(pieces), async (origin, path) => {
      const url = `${origin}/${path.join("")}`;
      const { pathname, search } = new URL(url);
      const response = await app.fetch(Object.defineProperty(request(), "url", { value: url }));
      expect(await response.json()).toBe(pathname + search);
    }),
    { seed: 1, numRuns: 2000 },
  );
});

class ExecutionContext {
  #promises = [];
  waitUntil(promise) {
    this.#promises.push(promise);
  }
  async settled() {
    for (const promise of this.#promises) await promise;
  }
}

test.each([
  ["second", (context) => [context]],
  ["third", (context) => [{}, context]],
])("waitUntil in the %s argument gets its own request's work, and no other's", async (_, hostOf) => {
  const app = newApp();
  const done = [];
  let release = () => {};
  app.get("/slow", (_, { background }) => background(() => new Promise((resolve) => (release = resolve))));
  app.get("/", (_, { background }) => background(() => sleep(20).then(() => done.push("task"))));
  await app.fetch(request("/slow"), ...hostOf(new ExecutionContext()));
  const context = new ExecutionContext();
  await app.fetch(request(), ...hostOf(context));
  await context.settled();
  expect(done).toEqual(["task"]);
  release();
});
