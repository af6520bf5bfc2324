import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { join } from "node:path";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { dependency, reply } from "typewell";
import { compress } from "typewell/middleware";
import { taskQueue } from "typewell/tasks";
import { expect, test, vi } from "vitest";
import { folderWith } from "../support/folder-with.js";
import { appWithTransaction } from "../support/transaction.js";
import { newApp } from "../support/transports.js";
import { dial, echo, gate, HANDSHAKE, head, openSocket, start } from "./support.js";

/** An app whose `/slow` opens `begun`, and answers once `release` is opened. */
function slowApp() {
  const [app, begun, release] = [newApp(), gate(), gate()];
  const wait = () => {
    begun.open();
    return release;
  };
  app.get("/", () => "home");
  app.get("/slow", wait);
  return { app, begun, release, wait };
}

test("it stops accepting, and finishes requests, then their tasks, then the hooks", async () => {
  const { app, begun, release, wait } = slowApp();
  const order = [];
  app.get("/work", async (_, { background }) => {
    await wait();
    background(() => nextTurn().then(() => order.push("task")));
    return "done";
  });
  app.onShutdown(() => order.push("hook"));
  const server = await start(app);
  const { ended } = await dial(server, head("GET /work"));
  await begun;
  const closing = server.close();
  await expect(dial(server)).rejects.toThrow("ECONNREFUSED");
  release.open();
  expect(await ended).toMatch(/^HTTP\/1.1 200 .*Connection: close.*"done"$/s);
  await closing;
  expect(order).toEqual(["task", "hook"]);
});

test("it waits for a handler whose client has left", async () => {
  const { app, begun, release } = slowApp();
  const order = [];
  app.onShutdown(() => order.push("hook"));
  const server = await start(app);
  const [left, idle] = [await dial(server, head("GET /slow")), await dial(server, head("GET /"))];
  await Promise.all([begun, idle.until("home")]);
  left.socket.destroy();
  const closing = server.close();
  await idle.ended;
  for (let turn = 0; turn < 2000; turn++) await nextTurn();
  order.push("handler");
  release.open();
  await closing;
  expect(order).toEqual(["handler", "hook"]);
});

test("connections that are idle, silent or half-way through their headers do not hold it up", async () => {
  const server = await start(slowApp().app, { timeoutGracefulShutdown: 10 });
  const others = [await dial(server), await dial(server, "GET / HTTP/1.1\r\n")];
  const used = await dial(server, head("GET /"));
  await used.until("home");
  await server.close();
  await Promise.all([used, ...others].map(({ ended }) => ended));
});

test("a large answer that is still on its way out arrives whole", async () => {
  const { app, begun } = slowApp();
  const size = 24 * 1024 * 1024;
  app.get("/large", { format: "text" }, () => {
    begun.open();
    return Buffer.alloc(size, "x");
  });
  const server = await start(app);
  const [slow, idle] = [await dial(server), await dial(server, head("GET /"))];
  slow.socket.pause().write(head("GET /large"));
  await Promise.all([begun, idle.until("home")]);
  const closing = server.close();
  await idle.ended;
  slow.socket.resume();
  expect((await slow.ended).split("\r\n\r\n")[1].length).toBe(size);
  await closing;
});

test("pipelined requests that have begun are all answered", async () => {
  const { app, begun, release } = slowApp();
  const server = await start(app);
  const { ended } = await dial(server, head("GET /slow") + head("GET /"));
  await begun;
  const closing = server.close();
  release.open("slow");
  expect(await ended).toMatch(/"slow".*"home"$/s);
  await closing;
});

test("a pipelined request is cleaned up when its client leaves before its turn", async () => {
  const { app, release } = slowApp();
  const [queued, ran] = [gate(), gate()];
  app.get("/task", (_, { background }) => {
    background(ran.open);
    queued.open();
  });
  const { socket } = await dial(await start(app), head("GET /slow") + head("GET /task"));
  await queued;
  socket.destroy();
  await ran;
  release.open();
});

test("an event stream gets its last chunk, and its generator is closed", async () => {
  const app = newApp();
  const order = [];
  app.get("/events", { format: "sse" }, async function* (_, { signal }) {
    try {
      yield 1;
      await once(signal, "abort");
      yield 2;
    } finally {
      order.push("generator");
    }
  });
  app.onShutdown(() => order.push("hook"));
  const server = await start(app);
  const { until, ended } = await dial(server, head("GET /events"));
  await until("data: 1");
  await server.close();
  expect(await ended).toMatch(/data: 1\n\n\r\n0\r\n\r\n$/);
  expect(order).toEqual(["generator", "hook"]);
  expect(app.log.errors()).toEqual([]);
});

test.each(["sse", "jsonl"])("an endless %s stream that nobody reads does not hold it up", async (format) => {
  const { app, begun } = slowApp();
  app.get("/endless", { format }, function* () {
    begun.open();
    for (;;) yield "x".repeat(100_000);
  });
  const server = await start(app, { timeoutGracefulShutdown: 3 });
  (await dial(server)).socket.pause().write(head("GET /endless"));
  await begun;
  await expect(server.close()).resolves.toBeUndefined();
});

test("a stream that ends soon is finished, and an endless one is seen to be broken off", async () => {
  const { app, release } = slowApp();
  const lines = (rest) =>
    async function* (_, { signal }) {
      yield "first";
      await rest(signal);
      yield "last";
    };
  app.get(
    "/finite",
    lines(() => release),
  );
  app.get(
    "/endless",
    lines((signal) => once(signal, "abort")),
  );
  const server = await start(app, { timeoutGracefulShutdown: 3 });
  const [finite, endless] = await Promise.all([fetch(`${server.url}/finite`), fetch(`${server.url}/endless`)]);
  const closing = server.close();
  await expect(dial(server)).rejects.toThrow();
  release.open();
  expect(await finite.text()).toBe('"first"\n"last"\n');
  await expect(endless.text()).rejects.toThrow();
  await closing;
});

test("WebSockets are closed with 1001, also one that is accepted after the shutdown began", async () => {
  const { app, begun, release, wait } = slowApp();
  app.websocket("/ws", echo);
  app.websocket("/late", { dependencies: [dependency(wait)] }, echo);
  const server = await start(app);
  const early = await openSocket(`${server.url}/ws`);
  const late = openSocket(`${server.url}/late`);
  await begun;
  const closing = server.close();
  expect(await early.closed).toBe(1001);
  release.open();
  expect(await (await late).closed).toBe(1001);
  await closing;
});

test("a WebSocket's peer that ignores the close does not hold it up", async () => {
  const app = newApp();
  app.websocket("/ws", echo);
  const server = await start(app, { timeoutGracefulShutdown: 20 });
  await (await dial(server, head("GET /ws", ...HANDSHAKE))).until("101");
  await expect(server.close()).resolves.toBeUndefined();
});

test("past the limit the rest is cut off, the hooks still run, and close rejects", async () => {
  const { app, begun } = slowApp();
  const hook = gate();
  app.onShutdown(hook.open);
  const server = await start(app, { timeoutGracefulShutdown: 0.05 });
  const { ended } = await dial(server, head("GET /slow"));
  await begun;
  await expect(server.close()).rejects.toThrow("0.05 seconds (shutdownTimeout)");
  expect(await ended).toBe("");
  await hook;
});

test("a stream that is shorter than its declared length is broken off, and logged", async () => {
  const app = newApp();
  app.get("/", () => reply.stream(["abc"], { headers: { "content-length": "5" } }));
  expect(await (await dial(await start(app), head("GET /"))).ended).toMatch(/abc$/);
  expect(app.log.errors()).toEqual([expect.stringContaining("content-length")]);
});

test("an answer that node:http refuses to write ends only its own connection", async () => {
  const { app } = slowApp();
  app.get("/invalid", () => {
    const made = reply.text("x");
    // Past the validation of headers, which lets nothing through that Node rejects.
    made.headers.lines.push("not a name", "x");
    return made;
  });
  const server = await start(app);
  expect(await (await dial(server, head("GET /invalid"))).ended).toBe("");
  expect(app.log.errors()).toHaveLength(1);
  expect((await fetch(server.url)).status).toBe(200);
});

test("a request that is cut off is aborted and cleaned up before the hooks run", async () => {
  const { app, begun } = slowApp();
  const order = [];
  const held = dependency(function* () {
    try {
      yield;
    } finally {
      order.push("cleanup");
    }
  });
  app.get("/wait", { dependencies: [held] }, (_, { signal }) => {
    begun.open();
    return once(signal, "abort");
  });
  app.onShutdown(() => order.push("hook"));
  const server = await start(app, { timeoutGracefulShutdown: 0.05 });
  await dial(server, head("GET /wait"));
  await begun;
  await expect(server.close()).rejects.toThrow("cut off");
  expect(order).toEqual(["cleanup", "hook"]);
});

test("a file that is compressed on its way is not taken for an endless stream", async () => {
  const app = newApp();
  const path = join(folderWith({ "a.txt": randomBytes(24 * 1024 * 1024) }), "a.txt");
  const cut = gate();
  app.use(compress({ encodings: ["gzip"], gzipLevel: 1 }));
  app.get("/file", () => reply.file(path));
  app.get("/endless", async function* (_, { signal }) {
    yield 1;
    await once(signal, "abort").then(cut.open);
  });
  const server = await start(app);
  // `fetch` hangs up on an answer that has been garbage-collected, so both are kept.
  const [file, endless] = await Promise.all([fetch(`${server.url}/file`), fetch(`${server.url}/endless`)]);
  const closing = server.close();
  await cut;
  expect([file.headers.get("content-encoding"), (await file.blob()).size]).toEqual(["gzip", 24 * 1024 * 1024]);
  await expect(endless.text()).rejects.toThrow();
  await closing;
  expect(app.log.lines).toMatchObject([{ level: "warn", path: "/endless" }]);
});

test("of two servers of one app, each finishes its own requests, and the last closes the app", async () => {
  const { app, begun, release } = slowApp();
  const order = [];
  app.onShutdown(() => order.push("hook"));
  const [first, second, third] = [await start(app), await start(app), await start(app)];
  await expect(start(app, { port: first.port })).rejects.toThrow("in use");
  await first.close();
  const { ended } = await dial(second, head("GET /slow"));
  await begun;
  const closing = Promise.all([second.close(), third.close()]);
  await expect(dial(third)).rejects.toThrow("ECONNREFUSED");
  order.push("released");
  release.open("done");
  expect(await ended).toMatch(/"done"$/);
  await closing;
  expect(order).toEqual(["released", "hook"]);
});

test("a stream that breaks is a reset to HTTP/1.0, where a close would make it look whole", async () => {
  const { app, release } = slowApp();
  app.get("/broken", async function* () {
    yield "first";
    await release;
    throw new Error("bug");
  });
  const { socket, until } = await dial(await start(app), "GET /broken HTTP/1.0\r\n\r\n");
  await until("first");
  release.open();
  await expect(once(socket, "close")).rejects.toThrow("ECONNRESET");
});

test("a compressed stream of a declared length is not taken for an endless one", async () => {
  const { app, release } = slowApp();
  const half = "x".repeat(1000);
  async function* halves() {
    yield half;
    yield await release;
  }
  app.use(compress());
  app.get("/sized", () => reply.stream(halves(), { headers: { "content-length": "2000" } }));
  app.get("/endless", async function* (_, { signal }) {
    yield 1;
    await once(signal, "abort").then(() => sleep(50).then(() => release.open(half)));
  });
  const server = await start(app);
  const [sized, endless] = await Promise.all([fetch(`${server.url}/sized`), fetch(`${server.url}/endless`)]);
  const closing = server.close();
  expect([sized.headers.has("content-encoding"), await sized.text()]).toEqual([true, half + half]);
  await expect(endless.text()).rejects.toThrow();
  await closing;
});

test("a WebSocket's handler that waits for news is cut off, and one that is finishing is waited for", async () => {
  const { app, trace } = appWithTransaction();
  app.websocket("/news", () => new Promise(() => {}));
  app.websocket("/chat", async (_, socket) => {
    await echo(_, socket);
    await vi.waitUntil(() => trace.length > 0, 20_000);
    await sleep(50);
  });
  const server = await start(app);
  const sockets = [await openSocket(`${server.url}/news`), await openSocket(`${server.url}/chat`)];
  await server.close();
  expect(await Promise.all(sockets.map(({ closed }) => closed))).toEqual([1001, 1001]);
  expect(trace).toEqual(["rollback HttpError", "commit"]);
  expect(app.log.lines).toMatchObject([{ level: "warn", path: "/news" }]);
});

test("a mounted app's task ends before the outer app's hooks run", async () => {
  const [outer, inner, begun, order] = [newApp(), newApp(), gate(), []];
  const task = taskQueue(inner).task("slow", async () => {
    begun.open();
    await sleep(100);
    order.push("task");
  });
  outer.mount("/inner", inner);
  outer.onShutdown(() => order.push("outer hook"));
  inner.onShutdown(() => order.push("inner hook"));
  const server = await start(outer);
  await task.enqueue();
  await begun;
  await server.close();
  expect(order).toEqual(["task", "outer hook", "inner hook"]);
});

test("a mounted app's task that never ends is cut off once, at the outer app's limit", async () => {
  const [outer, inner, begun] = [
    newApp({ limits: { shutdownTimeout: 0.05 } }),
    newApp({ limits: { shutdownTimeout: 1e6 } }),
    gate(),
  ];
  const task = taskQueue(inner).task("stuck", () => new Promise(() => begun.open()));
  outer.mount("/inner", inner);
  const server = await start(outer);
  await task.enqueue();
  await begun;
  await expect(server.close()).rejects.toThrow("0.05 seconds");
});

test("a background task that is cut off sees its signal abort, and its request is cleaned up", async () => {
  const [app, order] = [newApp(), []];
  const held = dependency(
    function* () {
      yield;
      order.push("cleanup");
    },
    { scope: "request" },
  );
  app.get("/", { dependencies: [held] }, (_, ctx) => ctx.background(() => once(ctx.signal, "abort")));
  app.onShutdown(() => order.push("hook"));
  const server = await start(app, { timeoutGracefulShutdown: 0.05 });
  await (await fetch(server.url)).text();
  await expect(server.close()).rejects.toThrow("cut off");
  expect(order).toEqual(["cleanup", "hook"]);
});

test("a generator that never gets to its first item is cleaned up after its client has left", async () => {
  const { app, trace } = appWithTransaction();
  const begun = gate();
  app.get("/lines", async function* () {
    yield await new Promise(() => begun.open());
  });
  const { socket } = await dial(await start(app), head("GET /lines"));
  await begun;
  socket.destroy();
  await vi.waitUntil(() => trace.length > 0, 20_000);
  expect([trace, app.log.errors()]).toEqual([["rollback AbortError"], []]);
});
