import { t } from "typewell";
import { httpBearer } from "typewell/security";
import { WebSocket as StandardWebSocket } from "undici";
import { expect, onTestFinished, test, vi } from "vitest";
import { WebSocket } from "ws";
import { newApp } from "../support/transports.js";
import { AT, fullApp } from "./apps.js";
import { clientOf, collect, urlOf } from "./support.js";

const item = { id: 1, name: "Tea", tags: [], created_at: AT };

test("JSON Lines and events arrive with their dates and bigints", async () => {
  const api = await clientOf(fullApp());
  expect(await collect((await api.get("/rows")).data)).toEqual([
    { at: AT, serial: 1n },
    { at: AT, serial: 2n ** 64n },
  ]);
  expect(await collect((await api.get("/events")).data)).toEqual([
    { data: item, event: "message", id: undefined },
    { data: item, event: "sold", id: "7" },
  ]);
});

/** A response in chunks of `size` bytes. As in Safari, its body cannot be iterated. */
function inChunks(text, size) {
  const bytes = Buffer.from(text);
  const body = new ReadableStream({
    start(controller) {
      for (let at = 0; at < bytes.length; at += size) controller.enqueue(bytes.subarray(at, at + size));
      controller.close();
    },
  });
  const response = new Response(body);
  Object.defineProperties(response.body, {
    [Symbol.asyncIterator]: { value: undefined },
    values: { value: undefined },
  });
  return response;
}

test.each([1, 2, 3, 5, 1000])(
  "a character or a CRLF may be split between chunks of %i, in a stream that cannot be iterated",
  async (size) => {
    const texts = {
      "/rows": '"é😀\u2028"\r\n\n"last, with no line end"',
      "/events":
        '\ufeff: ping\r\n\r\nevent: a\r\ndata: ["😀",\r\ndata:1]\r\nid: 1\r\n\r\ndata:  [DONE]\u2028\r\rdata: cut off',
    };
    const api = await clientOf(fullApp(), { fetch: ({ url }) => inChunks(texts[new URL(url).pathname], size) });
    expect(await collect((await api.get("/rows")).data)).toEqual(["é😀\u2028", "last, with no line end"]);
    expect(await collect((await api.get("/events")).data)).toEqual([
      { data: ["😀", 1], event: "a", id: "1" },
      { data: " [DONE]\u2028", event: "message", id: "1" },
    ]);
  },
);

test("a generator with no response gives its JSON values or its bytes", async () => {
  const app = newApp();
  app.get("/", { params: { raw: t.boolean() } }, function* ({ raw }) {
    yield raw ? Uint8Array.of(1) : { a: 1 };
  });
  const api = await clientOf(app);
  const items = async (raw) => collect((await api.get("/", { query: { raw } })).data);
  expect(await items(false)).toEqual([{ a: 1 }]);
  expect((await items(true)).map((chunk) => [...chunk])).toEqual([[1]]);
});

test("leaving a loop ends the server's generator, and a stream that fails throws", async () => {
  const app = newApp();
  let hasEnded = false;
  let fail = () => {};
  app.get("/endless", { response: t.int() }, async function* (_, { signal }) {
    try {
      yield 1;
      await new Promise((resolve) => signal.addEventListener("abort", resolve));
    } finally {
      hasEnded = true;
    }
  });
  app.get("/failing", { response: t.int() }, async function* () {
    const failure = new Promise((_, reject) => {
      fail = () => reject(new Error("On purpose"));
    });
    yield 1;
    await failure;
  });
  const api = await clientOf(app, { baseUrl: await urlOf(app), fetch: undefined });
  for await (const _ of (await api.get("/endless")).data) break;
  await expect.poll(() => hasEnded, { timeout: 20_000 }).toBe(true);
  const rows = (await api.get("/failing")).data[Symbol.asyncIterator]();
  expect((await rows.next()).value).toBe(1);
  fail();
  await expect(rows.next()).rejects.toThrow();
});

async function served(app, options = {}) {
  return clientOf(app, { baseUrl: await urlOf(app), WebSocket, ...options });
}

const room = { path: { name: "a b" } };

test.each([
  ["ws", WebSocket],
  ["a standard WebSocket", StandardWebSocket],
])("with %s, a socket carries dates, bigints, bytes and headers", async (_, WebSocket) => {
  const app = fullApp();
  app.websocket("/token", { params: { token: httpBearer() } }, ({ token }, socket) => socket.send(token));
  const api = await served(app, { WebSocket, headers: { authorization: "Bearer t" } });
  const echo = async (path, input, message) => {
    const socket = await api.websocket(path, input);
    socket.send(message);
    for await (const received of socket) {
      socket.close(4000, "Done");
      expect(await socket.closed).toMatchObject({ code: 4000 });
      expect(() => socket.send(message)).toThrow("has closed, so nothing was sent");
      return received;
    }
  };
  expect(await echo("/rooms/{name}", room, { at: AT, serial: 2n ** 64n })).toEqual({ at: AT, serial: 2n ** 64n });
  expect(await echo("/raw", {}, Uint8Array.of(255))).toEqual(Uint8Array.of(255));
  expect(await echo("/raw", {}, "1")).toBe("1");
  // Sent and closed before the loop starts.
  const socket = await api.websocket("/token");
  await socket.closed;
  expect(await collect(socket)).toEqual(["t"]);
});

test("a message that the server rejects ends the loop, and `closed` says why", async () => {
  const socket = await (await served(fullApp())).websocket("/rooms/{name}", room);
  socket.send({ at: AT });
  expect(await collect(socket)).toEqual([]);
  expect(await socket.closed).toEqual({ code: 1008, reason: "body.serial: Field required" });
});

test("a socket that is rejected, lost or aborted throws", async () => {
  const app = fullApp();
  app.websocket("/token", { params: { token: httpBearer() } }, () => {});
  const natives = [];
  class Kept extends WebSocket {
    constructor(...args) {
      super(...args);
      natives.push(this);
    }
  }
  const api = await served(app, { WebSocket: Kept });
  await expect(api.websocket("/token")).rejects.toThrow(/The WebSocket \/token failed: .*401/);

  const lost = collect(await api.websocket("/raw"));
  natives.at(-1).terminate();
  await expect(lost).rejects.toThrow("The WebSocket /raw failed");

  const controller = new AbortController();
  const aborted = collect(await api.websocket("/raw", { signal: controller.signal }));
  controller.abort();
  await expect(aborted).rejects.toMatchObject({ name: "AbortError" });
  await expect(api.websocket("/raw", { signal: controller.signal })).rejects.toMatchObject({ name: "AbortError" });
});

test("where there is no global WebSocket, the error names the option", async () => {
  vi.stubGlobal("WebSocket", undefined);
  onTestFinished(() => vi.unstubAllGlobals());
  const api = await clientOf(fullApp());
  await expect(api.websocket("/raw")).rejects.toThrow('Import one from "ws", and pass createClient({ WebSocket })');
});
