import { AsyncLocalStorage } from "node:async_hooks";
import { once } from "node:events";
import { dependency, reply, serve } from "typewell";
import { expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import { newApp, onEachTransport } from "../support/transports.js";

function appWithStorage() {
  const storage = new AsyncLocalStorage();
  const seen = {};
  const note = (where) => {
    seen[where] = [...(seen[where] ?? []), storage.getStore()].sort();
  };
  const closing = (scope) =>
    dependency(
      function* () {
        yield 1;
        note(scope);
      },
      { scope },
    );
  const app = newApp();
  app.use((ctx, next) => storage.run(ctx.request.url.searchParams.get("id"), next));
  return { app, seen, note, dependencies: [closing("handler"), closing("request")] };
}

onEachTransport((start) => {
  test.each([
    ["a generator", {}, (items) => items],
    ["an event stream", { format: "sse" }, (items) => items],
    ["reply.stream", {}, (items) => reply.stream(items)],
  ])("a middleware's AsyncLocalStorage value reaches all that %s runs", async (_, options, wrap) => {
    const { app, seen, note, dependencies } = appWithStorage();
    async function* items() {
      yield "first";
      note("generator");
    }
    app.get("/", { dependencies, ...options }, (_, ctx) => {
      ctx.background(note, "background");
      return wrap(items());
    });
    const send = await start(app);
    await Promise.all(["a", "b"].map(async (id) => (await send(`/?id=${id}`)).text()));
    await send.close();
    const both = ["a", "b"];
    expect(seen).toEqual({ generator: both, handler: both, background: both, request: both });
  });
});

test("and all that a WebSocket runs", async () => {
  const { app, seen, note, dependencies } = appWithStorage();
  app.websocket("/", { dependencies }, async (_, socket) => {
    await socket[Symbol.asyncIterator]().next();
    note("socket");
  });
  const server = await serve(app, { port: 0, accessLog: false });
  onTestFinished(server.close);
  const socket = new WebSocket(`${server.url.replace("http", "ws")}/?id=a`);
  await once(socket, "open");
  socket.send("hello");
  await once(socket, "close");
  await server.close();
  expect(seen).toEqual({ socket: ["a"], handler: ["a"], request: ["a"] });
});
