import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, test } from "vitest";
import { newApp } from "../../support/transports.js";
import { dial, echo, HANDSHAKE, head, start } from "../support.js";

const lines = (...all) => `${all.join("\r\n")}\r\n\r\n`;
const CHUNKS = "1\r\nx\r\n0\r\n\r\n";

/** Sends text to an app, and returns all that came back with the number of times that a handler ran. */
async function exchange(text) {
  const app = newApp();
  let runs = 0;
  app.get("/", (_, { request }) => [++runs, request.headers.get("host")]);
  app.get("/url", (_, { request }) => request.url.href);
  app.get("/later", () => nextTurn("later"));
  app.post("/", () => ++runs);
  app.websocket("/ws", echo);
  const received = await (await dial(await start(app), text)).ended;
  return { received, runs };
}

test.each([
  ["two Host headers", head("GET /", "hOsT: other"), 400, "more than one Host"],
  ["the same Host twice", head("GET /", "Host: test"), 400, "more than one Host"],
  ["two Host headers in HTTP/1.0", lines("GET / HTTP/1.0", "Host: a", "Host: b"), 400, "more than one Host"],
  ["two Host headers in a handshake", head("GET /ws", "Host: b", ...HANDSHAKE), 400, "more than one Host"],
  ["two Host headers and an Expect", head("POST /", "Host: b", "Expect: 100-continue"), 400, "more than one Host"],
  ["no Host", lines("GET / HTTP/1.1"), 400, "no Host"],
  ["no Host in a handshake", lines("GET /ws HTTP/1.1", ...HANDSHAKE), 400, "no Host"],
  ["two Hosts on one line", lines("GET / HTTP/1.1", "Host: a.test, b.test"), 400, "more than one Host"],
  ["chunks in HTTP/1.0", lines("POST / HTTP/1.0", "Transfer-Encoding: chunked") + CHUNKS, 400, "Content-Length"],
  ["a transfer coding under chunks", head("POST /", "Transfer-Encoding: gzip, chunked") + CHUNKS, 501, "chunked"],
  ["a transfer coding without chunks", head("POST /", "Transfer-Encoding: gzip"), 400, "Transfer-Encoding"],
  ["a space before a colon", lines("GET / HTTP/1.1", "Host : test"), 400, "not valid HTTP"],
  ["a folded header", head("GET /", "X-Note: a", " b"), 400, "not valid HTTP"],
])("a request with %s is rejected, and nothing behind it runs", async (_, request, status, detail) => {
  const { received, runs } = await exchange(request + head("GET /"));
  expect(received).toMatch(new RegExp(`^HTTP/1.1 ${status} [^{]*{"detail":"[^}]*${detail}[^}]*}$`));
  expect(runs).toBe(0);
});

test("a pipelined request is rejected after the response before it", async () => {
  const { received, runs } = await exchange(head("GET /later") + head("GET /", "Host: other") + head("GET /"));
  expect(received).toMatch(/^HTTP\/1.1 200 .*"later"HTTP\/1.1 400 [^}]*}$/s);
  expect(runs).toBe(0);
});

test.each([
  "a.test:8000",
  "app_server",
  "[::1]:8000",
  "192.0.2.1",
  "%2Frun%2Fapp.sock",
  "/run/app.sock",
  "::1:8000",
  "",
])('the Host "%s" is accepted', async (host) => {
  const { received } = await exchange(lines("GET / HTTP/1.1", `Host: ${host}`, "Connection: close"));
  expect(received).toContain(JSON.stringify([1, host]));
});

test.each([
  ["HTTP/1.0 needs no Host", lines("GET / HTTP/1.0"), "[1,null]"],
  ["a URL's host replaces Host", head("GET http://ann@shop.test:81", "Connection: close"), '[1,"shop.test:81"]'],
  ["a URL's host stands in for Host", lines("GET http://shop.test/url?a=@ HTTP/1.0"), '"http://shop.test/url?a=@"'],
])("%s", async (_, request, expected) => {
  expect((await exchange(request)).received).toContain(expected);
});

test.each(["a.test/b", "ann@a.test", "a.test:http"])("the Host %s is a 400 where the URL is read", async (host) => {
  const { received } = await exchange(lines("GET /url HTTP/1.1", `Host: ${host}`, "Connection: close"));
  expect(received).toMatch(/^HTTP\/1.1 400 .*not a host/s);
});
