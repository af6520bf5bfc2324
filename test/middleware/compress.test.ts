import { createHook } from "node:async_hooks";
import { randomBytes } from "node:crypto";
import { setImmediate as nextTurn } from "node:timers/promises";
import { brotliDecompressSync, constants, gunzipSync } from "node:zlib";
import { dependency, reply } from "typewell";
import { compress, staticFiles } from "typewell/middleware";
import { describe, expect, test, vi } from "vitest";
import { folderWith } from "../support/folder-with.js";
import { newApp, onEachTransport } from "../support/transports.js";

const TEXT = "héllo 世界 ".repeat(100);

// These also read a stream that has not ended.
const DECODE = {
  gzip: (bytes) => gunzipSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH }),
  br: (bytes) => brotliDecompressSync(bytes, { finishFlush: constants.BROTLI_OPERATION_FLUSH }),
};

function appWith(handler, options = {}, route = {}) {
  const app = newApp();
  app.use(compress(options));
  app.get("/", route, handler);
  return app;
}

/** Unlike `fetch`, `app.fetch` leaves the body encoded. */
const ask = (app, accepted = "gzip", { path = "/", headers = {}, method = "GET" } = {}) =>
  app.fetch(new Request(`http://localhost${path}`, { method, headers: { "accept-encoding": accepted, ...headers } }));

test.each([
  ["gzip, deflate, br, zstd", "br"],
  ["GZIP", "gzip"],
  ["br;q=0.5, gzip; q=0.8", "gzip"],
  ["*", "br"],
  ["*, br;q=0", "gzip"],
  ["gzip;q=0", null],
  ["gzip;q=0.5, identity", null],
  ["gzip;q=nonsense", null],
  ["deflate", null],
  ["", null],
])("Accept-Encoding: %s gives %s", async (accepted, encoding) => {
  const { headers } = await ask(
    appWith(() => TEXT),
    accepted,
  );
  expect([headers.get("content-encoding"), headers.get("vary")]).toEqual([encoding, "Accept-Encoding"]);
});

test("the options choose the encodings and the threshold", async () => {
  const encodingOf = async (size) => {
    const app = appWith(() => reply.text("a".repeat(size)), { encodings: ["gzip", "br"], minimumSize: 100 });
    return (await ask(app, "br, gzip")).headers.get("content-encoding");
  };
  expect([await encodingOf(99), await encodingOf(100)]).toEqual([null, "gzip"]);
});

test.each([
  ["a small body", () => reply.text("a".repeat(499))],
  ["an encoded body", () => reply.text(TEXT, { headers: { "content-encoding": "zstd" } })],
  ["no-transform", () => reply.text(TEXT, { headers: { "cache-control": "public, no-transform" } })],
  ["an image", () => reply.stream([TEXT], { mediaType: "image/png" })],
  ["an event stream", () => reply.stream([TEXT], { mediaType: "text/event-stream; charset=utf-8" })],
  ["what would grow", () => reply.stream(randomBytes(1000))],
])("%s is left alone", async (_, make) => {
  const made = make();
  const response = await ask(appWith(() => made));
  expect(response.headers.get("content-encoding")).toBe(made.headers.get("content-encoding"));
  expect((await response.arrayBuffer()).byteLength).toBeGreaterThan(498);
});

test("a strong ETag becomes weak, and Vary adds up", async () => {
  const { headers } = await ask(appWith(() => reply.text(TEXT, { headers: { etag: '"a"', vary: "Cookie" } })));
  expect([headers.get("etag"), headers.get("vary")]).toEqual(['W/"a"', "Cookie, Accept-Encoding"]);
});

test("a file is compressed and revalidated, and its ranges are plain", async () => {
  const app = appWith(() => null);
  app.mount("/files", staticFiles(folderWith({ "a.txt": TEXT, "small.txt": "small" })));
  const path = "/files/a.txt";
  const whole = await ask(app, "gzip", { path });
  expect(`${gunzipSync(await whole.arrayBuffer())}`).toBe(TEXT);
  const head = await ask(app, "gzip", { path, method: "HEAD" });
  expect([...head.headers]).toEqual([...whole.headers]);
  expect([whole.headers.get("content-length"), whole.headers.get("accept-ranges")]).toEqual([null, null]);
  const again = await ask(app, "gzip", { path, headers: { "if-none-match": whole.headers.get("etag") } });
  expect([again.status, again.headers.get("vary")]).toEqual([304, "Accept-Encoding"]);
  const part = await ask(app, "gzip", { path, headers: { range: "bytes=0-999" } });
  expect(Buffer.from(await part.arrayBuffer())).toEqual(Buffer.from(TEXT).subarray(0, 1000));
  expect(await (await ask(app, "gzip", { path: "/files/small.txt" })).text()).toBe("small");
});

describe.each(["gzip", "br"])("%s", (encoding) => {
  test("a large body is compressed in a thread", async () => {
    const jobs = new Set();
    let returns = 0;
    const hook = createHook({
      init: (id, type) => type === "ZLIB" && jobs.add(id),
      before: (id) => jobs.has(id) && returns++,
    }).enable();
    const response = await ask(
      appWith(() => TEXT.repeat(100)),
      encoding,
    ).finally(() => hook.disable());
    expect(returns).toBeGreaterThan(0);
    expect(Number(response.headers.get("content-length"))).toBeLessThan(TEXT.length);
  });

  test("each chunk of a slow stream can be read before the next is made", async () => {
    let proceed = () => {};
    const app = appWith(async function* () {
      for (const word of ["one", "two", "three"]) {
        yield word;
        await new Promise((resolve) => (proceed = resolve));
      }
    });
    const chunks = [];
    const texts = [];
    for await (const chunk of (await ask(app, encoding)).body) {
      chunks.push(chunk);
      texts.push(`${DECODE[encoding](Buffer.concat(chunks))}`.replaceAll(/["\n]/g, ""));
      proceed();
    }
    expect(texts).toEqual(["one", "onetwo", "onetwothree", "onetwothree"]);
  });

  test("short lines that are ready together are compressed together", async () => {
    const app = appWith(function* () {
      for (let line = 0; line < 2000; line++) yield "the same line";
    });
    expect((await (await ask(app, encoding)).arrayBuffer()).byteLength).toBeLessThan(1000);
  });

  test("a stream is read at the client's pace, and cleaned up once when the client leaves", async () => {
    let made = 0;
    const closed = [];
    const held = dependency(function* () {
      try {
        yield;
      } finally {
        closed.push("dependency");
      }
    });
    function* endless() {
      try {
        for (; ; made++) yield randomBytes(32 * 1024);
      } finally {
        closed.push("stream");
      }
    }
    const app = appWith(endless, {}, { dependencies: [held] });
    const reader = (await ask(app, encoding)).body.getReader();
    await reader.read();
    for (let turn = 0; turn < 200; turn++) await nextTurn();
    expect(made).toBeLessThan(4);
    await reader.cancel();
    await app.close();
    expect([closed, app.log.errors()]).toEqual([["stream", "dependency"], []]);
  });

  onEachTransport((start, transport) => {
    const noise = randomBytes(150_000).toString("hex");

    test.each([
      ["JSON", () => ({ TEXT }), JSON.stringify({ TEXT })],
      ["a large page", () => reply.html(TEXT.repeat(100)), TEXT.repeat(100)],
      ["a stream", () => reply.stream([TEXT, "", noise, noise, TEXT]), TEXT + noise + noise + TEXT],
      ["an empty stream", () => reply.stream([]), ""],
      ["a Response", () => new Response(TEXT), TEXT],
    ])("%s arrives whole", async (_, handler, expected) => {
      const response = await (await start(appWith(handler)))("/", { headers: { "accept-encoding": encoding } });
      const bytes = Buffer.from(await response.arrayBuffer());
      const decode = encoding === "gzip" ? gunzipSync : brotliDecompressSync;
      expect(response.headers.get("content-encoding")).toBe(encoding);
      expect(`${transport === "app.fetch" ? decode(bytes) : bytes}`).toBe(expected);
    });

    test("a stream that breaks does not look whole", async () => {
      const app = appWith(async function* () {
        yield TEXT;
        throw new Error("broken");
      });
      const response = await (await start(app))("/", { headers: { "accept-encoding": encoding } });
      await expect(response.arrayBuffer()).rejects.toThrow();
      await vi.waitFor(() => expect(app.log.errors()).toEqual(["broken"]));
    });
  });
});

test.each([{ gzipLevel: 10 }, { brotliQuality: -1 }, { minimumSize: 0.5 }, { encodings: ["zstd"] }])(
  "%j is refused at once",
  (options) => {
    expect(() => compress(options)).toThrow(/^compress: .*Use /);
  },
);
