import { setTimeout as sleep } from "node:timers/promises";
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
