import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { model, reply, ServerSentEvent, t } from "typewell";
import { expect, onTestFinished, test, vi } from "vitest";
import { appWithTransaction } from "../../support/transaction.js";
import { newApp, onEachTransport } from "../../support/transports.js";

class Row extends model({ n: t.int() }) {}

onEachTransport((start) => {
  test.each([
    [
      "JSON Lines",
      { response: Row },
      function* () {
        yield* [{ n: 1, secret: 1 }, { n: 2 }];
      },
      "application/jsonl",
      '{"n":1}\n{"n":2}\n',
    ],
    ["no lines", { response: Row }, async function* () {}, "application/jsonl", ""],
    [
      "text",
      { format: "text" },
      async function* () {
        yield* ["a", "", "é"];
      },
      "text/plain; charset=utf-8",
      "aé",
    ],
    [
      "bytes",
      {},
      async function* () {
        yield Buffer.from("ab");
      },
      "application/octet-stream",
      "ab",
    ],
    [
      "a Node stream",
      {},
      () => reply.stream(Readable.from(["a", "b"]), { mediaType: "text/csv" }),
      "text/csv; charset=utf-8",
      "ab",
    ],
    ["a web stream", {}, () => reply.stream(new Blob(["ab"]).stream()), "application/octet-stream", "ab"],
  ])("a route streams %s", async (_, options, handler, type, text) => {
    const { app, trace } = appWithTransaction();
    app.get("/", options, handler);
    const response = await (await start(app))("/");
    expect([response.headers.get("content-type"), await response.text(), trace]).toEqual([type, text, ["commit"]]);
  });

  test("events carry names and ids, and users' text stays inside its event", async () => {
    const app = newApp();
    app.get("/", { format: "sse", response: t.object({ say: t.string() }) }, function* () {
      yield { say: "a\n\nevent: forged", secret: 1 };
      yield new ServerSentEvent({ event: "note", id: 7, retry: 50, data: { say: "b" }, comment: "x\ny" });
      yield new ServerSentEvent({ text: "one\rid: 2\n\ntwo" });
    });
    const response = await (await start(app))("/");
    expect(response.headers.get("cache-control")).toBe("no-cache");
    expect(await response.text()).toBe(
      'data: {"say":"a\\n\\nevent: forged"}\n\n: x\n: y\nevent: note\ndata: {"say":"b"}\nid: 7\nretry: 50\n\ndata: one\ndata: id: 2\ndata: \ndata: two\n\n',
    );
    expect(() => new ServerSentEvent({ event: "a\ndata: forged" })).toThrow("line break");
  });

  test("an event is refused where a part of it would be lost", async () => {
    const app = newApp();
    app.get("/", function* () {
      yield new ServerSentEvent({ data: 1 });
    });
    expect((await (await start(app))("/")).status).toBe(500);
    expect(app.log.errors()).toEqual([expect.stringContaining('Add format: "sse"')]);
    expect(() => new ServerSentEvent({ data: 1, text: "a" })).toThrow("not both");
  });

  test("a stream is pulled no faster than the client reads", async () => {
    const app = newApp();
    let made = 0;
    app.get("/", function* () {
      for (; made < 2000; made++) yield Buffer.alloc(256 * 1024);
    });
    const reader = (await (await start(app))("/")).body.getReader();
    await reader.read();
    for (let before = -1; before !== made; await sleep(100)) before = made;
    expect(made).toBeLessThan(200);
    await reader.cancel();
  });

  test.each([
    ["throws", () => Promise.reject(new RangeError("bug")), "RangeError"],
    ["yields an item that does not fit", () => ({ n: "x" }), "Error"],
  ])("a stream that %s halfway is broken off, logged once and rolled back", async (_, second, name) => {
    const { app, trace } = appWithTransaction();
    app.get("/", { response: Row }, async function* () {
      try {
        yield { n: 1 };
        yield await second();
      } finally {
        trace.push("generator closed");
      }
    });
    const send = await start(app);
    await expect((await send("/")).text()).rejects.toThrow();
    await send.close();
    expect([trace, app.log.errors().length]).toEqual([["generator closed", `rollback ${name}`], 1]);
  });

  test("a commit that fails at a stream's end breaks the stream", async () => {
    const { app } = appWithTransaction(() => JSON.parse("{"));
    app.get("/", function* () {
      yield 1;
    });
    await expect((await (await start(app))("/")).text()).rejects.toThrow();
  });

  test.each([
    ["at its next yield", () => sleep(5), ["generator closed", "rollback AbortError"]],
    ["through the signal", (signal) => sleep(1e6, 0, { signal }), ["generator closed", "rollback AbortError"]],
    ["never", () => new Promise(() => {}), ["rollback AbortError"]],
  ])("when the client leaves a stream that notices %s, cleanup runs once", async (_, wait, expected) => {
    const { app, trace } = appWithTransaction();
    app.get("/", { format: "sse" }, async function* (_, { signal }) {
      try {
        for (;;) {
          yield 1;
          await wait(signal);
        }
      } finally {
        trace.push("generator closed");
      }
    });
    const send = await start(app);
    const reader = (await send("/")).body.getReader();
    await reader.read();
    reader.read();
    await sleep(1);
    await reader.cancel();
    await vi.waitFor(() => expect(trace).toEqual(expected), 10_000);
    await send.close();
    expect([trace, app.log.errors()]).toEqual([expected, []]);
  });

  test("a stream that is never sent is closed all the same", async () => {
    const { app, trace } = appWithTransaction();
    const sources = [];
    app.use(async (ctx, next) => {
      const answer = await next();
      return ctx.request.method === "GET" ? reply.empty() : answer;
    });
    app.get("/", () => reply.stream(sources[sources.push(Readable.from(["a"])) - 1]));
    const send = await start(app);
    await send("/");
    await vi.waitFor(() => expect(trace).toHaveLength(1));
    await send("/", { method: "HEAD" });
    await send.close();
    expect([sources.map(({ destroyed }) => destroyed), trace]).toEqual([
      [true, true],
      ["rollback AbortError", "commit"],
    ]);
  });

  test("an endless event stream does not hold up the close", async () => {
    const { app, trace } = appWithTransaction();
    app.get("/", { format: "sse" }, async function* () {
      for (;;) yield await sleep(5, "tick");
    });
    const send = await start(app);
    const text = (await send("/")).text();
    await sleep(20);
    await send.close();
    expect([await text, trace.length]).toEqual([expect.stringMatching(/^(data: "tick"\n\n)*$/), 1]);
  });
});

test("a silent event stream gets a ping every 15 seconds, and loses no event to it", async () => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => vi.useRealTimers());
  const app = newApp();
  app.get("/", { format: "sse" }, async function* () {
    yield await new Promise((resolve) => setTimeout(resolve, 44_000, "late"));
  });
  const text = (await app.fetch(new Request("http://localhost/"))).text();
  await vi.advanceTimersByTimeAsync(60_000);
  expect(await text).toBe(': ping\n\n: ping\n\ndata: "late"\n\n');
});
