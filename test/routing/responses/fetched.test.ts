import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer, request } from "node:http";
import { buffer } from "node:stream/consumers";
import zlib from "node:zlib";
import { reply, serve } from "typewell";
import { describe, expect, onTestFinished, test } from "vitest";
import { newApp } from "../../support/transports.js";

const TEXT = Buffer.from(JSON.stringify({ text: "é ".repeat(100_000) }));
const BINARY = Buffer.concat([Buffer.from("\x89PNG\r\n\x1a\n", "latin1"), randomBytes(5000)]);
const ENCODERS = { gzip: zlib.gzipSync, deflate: zlib.deflateSync, br: zlib.brotliCompressSync };
/** "hi" in zstd, which only newer runtimes decode. */
const ZSTD = Buffer.from("28b52ffd20021100006869", "hex");

async function upstream(headers, body) {
  const server = createServer((_, response) => response.writeHead(200, headers).end(body));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/** Each gives the headers and the bytes as they were sent. `fetch` would decode them. */
const CLIENTS = {
  async "node:http"(app, method) {
    const server = await serve(app, { port: 0, accessLog: false });
    onTestFinished(server.close);
    const [response] = await once(request(server.url, { method }).end(), "response");
    return { headers: response.headers, body: await buffer(response) };
  },
  async "app.fetch"(app, method) {
    onTestFinished(() => app.close());
    const response = await app.fetch(new Request("http://localhost/", { method }));
    return { headers: Object.fromEntries(response.headers), body: Buffer.from(await response.arrayBuffer()) };
  },
};

const WAYS = {
  whole: (fetched) => fetched,
  rebuilt: (fetched) => new Response(fetched.body, fetched),
  "as a stream": (fetched) => reply.stream(fetched.body, { headers: fetched.headers }),
  "as bytes": async (fetched) =>
    reply.stream(Buffer.from(await fetched.arrayBuffer()), { headers: Object.fromEntries(fetched.headers) }),
  "through ctx.response"(fetched, { response }) {
    for (const [name, value] of fetched.headers) response.headers.append(name, value);
    return fetched.body;
  },
};

describe.each(Object.keys(CLIENTS))("through %s", (client) => {
  function send(handler, method = "GET") {
    const app = newApp();
    app.get("/", handler);
    return CLIENTS[client](app, method);
  }

  describe.each(Object.keys(WAYS))("a fetched response that is passed on %s", (way) => {
    async function passOn(headers, body) {
      const url = await upstream(headers, body);
      return send(async (_, ctx) => WAYS[way](await fetch(url), ctx));
    }

    test.each(Object.keys(ENCODERS))("loses the %s that fetch has decoded", async (coding) => {
      for (const plain of [TEXT, BINARY]) {
        const encoded = ENCODERS[coding](plain);
        const { headers, body } = await passOn(
          { "content-encoding": coding, "content-length": encoded.length },
          encoded,
        );
        expect([headers["content-encoding"], body.equals(plain)]).toEqual([undefined, true]);
        expect([undefined, `${plain.length}`]).toContain(headers["content-length"]);
      }
    });

    test("keeps an encoding that fetch has not decoded", async () => {
      expect((await passOn({ "content-encoding": "compress" }, "abc")).headers["content-encoding"]).toBe("compress");
      const { headers, body } = await passOn({ "content-encoding": "zstd" }, ZSTD);
      expect(body).toEqual(headers["content-encoding"] === "zstd" ? ZSTD : Buffer.from("hi"));
    });

    test("loses its hop-by-hop headers, and keeps the others", async () => {
      const dropped = { upgrade: "h2,h2c", trailer: "x-sum", "proxy-connection": "close", "x-hop": "1" };
      const { headers, body } = await passOn({ ...dropped, connection: "close, Upgrade, X-Hop", "x-end": "1" }, "hi");
      expect(Object.keys(dropped).filter((name) => name in headers)).toEqual([]);
      expect([headers["x-end"], `${body}`]).toEqual(["1", "hi"]);
      expect([undefined, "keep-alive"]).toContain(headers.connection);
    });
  });

  test.each([...Object.entries(ENCODERS), ["deflate", zlib.deflateRawSync]])(
    "a body that is still encoded with %s keeps its label",
    async (coding, encode) => {
      const headers = { "content-encoding": coding, date: new Date().toUTCString() };
      for (const encoded of [TEXT, BINARY, "hi", ""].map((plain) => encode(plain))) {
        const pieces = ["", encoded.subarray(0, 1), encoded.subarray(1)];
        for (const made of [new Response(encoded, { headers }), reply.stream(pieces, { headers })]) {
          const sent = await send(() => made);
          expect([sent.headers["content-encoding"], sent.body.equals(encoded)]).toEqual([coding, true]);
        }
      }
    },
  );

  test("a fetched HEAD keeps its length for a HEAD only, and is given none that it did not have", async () => {
    const lengthOf = async (headers, method) => {
      const url = await upstream(headers, "hi");
      return (await send(() => fetch(url, { method: "HEAD" }), method)).headers["content-length"];
    };
    expect(await lengthOf({ "content-length": 2 }, "HEAD")).toBe("2");
    expect(await lengthOf({ "content-length": 2 }, "GET")).toBe("0");
    expect(await lengthOf({}, "HEAD")).toBeUndefined();
  });

  test("an app can still close its own connection", async () => {
    expect((await send(() => reply.text("a", { headers: { connection: "close" } }))).headers.connection).toBe("close");
  });
});
