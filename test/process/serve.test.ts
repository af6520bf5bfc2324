import { once } from "node:events";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { get } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { header, serve, t } from "typewell";
import * as v from "valibot";
import { describe, expect, onTestFinished, test } from "vitest";
import { dial, gate, head, start } from "../server/support.js";
import { newApp } from "../support/transports.js";

function mirror() {
  const app = newApp();
  app.get("/", (_, { request }) => `${request.url.protocol}//${request.client.host}`);
  return app;
}

describe("forwarded headers", () => {
  const INNER = { forwardedAllowIps: ["127.0.0.0/8", "10.0.0.0/8, fd00::/8"] };

  test.each([
    ["count from loopback by default", {}, "192.0.2.1", "https", "https://192.0.2.1"],
    ["do not count from a stranger", { forwardedAllowIps: "10.0.0.1" }, "192.0.2.1", "https", "http://127.0.0.1"],
    ["do not count when turned off", { proxyHeaders: false }, "192.0.2.1", "https", "http://127.0.0.1"],
    ["do not count with an empty list", { forwardedAllowIps: "" }, "192.0.2.1", "https", "http://127.0.0.1"],
    ["give the last stranger, not what it claims", {}, "127.0.0.1, 192.0.2.1", "https, http", "http://192.0.2.1"],
    ["pass over trusted networks", INNER, "192.0.2.9, 192.0.2.1, 10.1.2.3, fd00::1", "wss", "https://192.0.2.1"],
    ["give the first entry with *", { forwardedAllowIps: "*" }, "192.0.2.9, 192.0.2.1", "HTTPS", "https://192.0.2.9"],
    ["give the scheme of the outer of two proxies", {}, "192.0.2.1, 127.0.0.1", "https,http", "https://192.0.2.1"],
    ["do not give a scheme that the client wrote", {}, "192.0.2.1, ::1", "https, http, http", "http://192.0.2.1"],
    ["may have fewer schemes than proxies", INNER, "192.0.2.1, 10.0.0.1, 10.0.0.2", "https, http", "https://192.0.2.1"],
    ["give the last scheme without addresses", {}, "", "https, http", "http://127.0.0.1"],
    ["may have a port", {}, "192.0.2.1:4711", "http", "http://192.0.2.1"],
    ["may have brackets", {}, "[2001:db8::1]:4711", "http", "http://2001:db8::1"],
    ["are ignored where they make no sense", {}, "192.0.2.1, <b>", "gopher", "http://127.0.0.1"],
  ])("%s", async (_, options, forwardedFor, proto, expected) => {
    const { url } = await start(mirror(), options);
    const response = await fetch(url, { headers: { "x-forwarded-for": forwardedFor, "x-forwarded-proto": proto } });
    expect(await response.json()).toBe(expected);
  });
});

test("the client's address is still known after it has left", async () => {
  const [app, begun, seen] = [newApp(), gate(), gate()];
  app.get("/", (_, { request, signal }) => {
    begun.open();
    return once(signal, "abort").then(() => seen.open(request.client?.host));
  });
  const { socket } = await dial(await start(app), head("GET /"));
  await begun;
  socket.destroy();
  expect(await seen).toBe("127.0.0.1");
});

describe("the access log", () => {
  test("has a line for each request, by default", async () => {
    const app = mirror();
    const { url } = await start(app, { accessLog: undefined });
    await fetch(`${url}/nowhere`, { method: "DELETE", headers: { "x-forwarded-for": "192.0.2.1" } });
    const line = { method: "DELETE", path: "/nowhere", status: 404, client: "192.0.2.1", ms: expect.any(Number) };
    expect(app.log.lines).toEqual([{ level: "info", msg: "request", ...line }]);
  });

  test.each([
    ["GET /?token=hunter2"],
    ["GET /?hunter2"],
    ["GET /#hunter2"],
    ["GET http://ann:hunter2@test/"],
    ["GET ftp://ann:hunter2@test?a"],
    ["GET /", "Authorization: Bearer hunter2", "Cookie: a=hunter2", "Referer: http://test/?hunter2"],
  ])("shows no credentials of %s", async (...request) => {
    const app = mirror();
    await (await dial(await start(app, { accessLog: true }), head(...request, "Connection: close"))).ended;
    expect(app.log.lines).toMatchObject([{ path: "/" }]);
    expect(JSON.stringify(app.log.lines)).not.toContain("hunter2");
  });
});

test.each([
  [{ prot: 1 }, '"prot" is not an option'],
  [{ port: "80" }, "port of serve takes a whole number from 0 to 65535"],
  [{ workers: 2 }, "needs a target"],
  [{ reload: true }, "needs a target"],
  [{ reloadDir: "src" }, "needs a target"],
  [{ logLevel: "loud" }, "one of trace, debug"],
  [{ forwardedAllowIps: "10.0.0.0/33" }, "is not an address"],
  [{ sslKeyfile: "key.pem" }, "Add --ssl-certfile"],
  [{ sslCertfile: "absent.pem" }, "absent.pem cannot be read"],
])("the options %j are refused", async (options, message) => {
  await expect(serve(mirror(), { port: 0, ...options })).rejects.toThrow(message);
});

test.each([3000, "3000", null])("%j in place of the options is refused", async (options) => {
  await expect(serve(mirror(), options)).rejects.toThrow("serve(app, { port: 3000 })");
});

test("a socket's path that is too long is refused, and nothing is left behind", async () => {
  const folder = mkdtempSync(join(tmpdir(), "typewell-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  await expect(serve(mirror(), { uds: join(folder, "a".repeat(120)) })).rejects.toThrow("too long");
  expect(readdirSync(folder)).toEqual([]);
});

test("on a busy port, it rejects and closes the app that it had started", async () => {
  const { port } = await start(mirror());
  const app = mirror();
  const events = [];
  app.onStartup(() => events.push("up"));
  app.onShutdown(() => events.push("down"));
  await expect(serve(app, { port })).rejects.toMatchObject({ code: "EADDRINUSE" });
  expect(events).toEqual(["up", "down"]);
});

test("closing takes its listeners off the process", async () => {
  const count = () => ["SIGTERM", "SIGINT", "unhandledRejection"].map((event) => process.listenerCount(event));
  const before = count();
  const servers = [await start(mirror()), await start(mirror())];
  await servers[0].close();
  expect(count()).toEqual(before.map((each) => each + 1));
  await servers[1].close();
  expect(count()).toEqual(before);
});

test.each([
  ["may be a list", t.union([t.string(), t.array(t.string())]), ["a", "b", "c"]],
  ["may not be one", v.string(), "a, b"],
])("of a repeated header that %s, the right lines are read", async (_, schema, expected) => {
  const app = newApp();
  app.get("/", { params: { v: header(schema) } }, (args) => args.v);
  const server = await serve(app, { port: 0, accessLog: false });
  onTestFinished(server.close);
  const [response] = await once(get(server.url, { headers: { v: ["a, b", "c"] } }), "response");
  expect(await json(response)).toEqual(expected);
});
