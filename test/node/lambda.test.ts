import express from "express";
import serverless from "serverless-http";
import { body, cookie, form, t } from "typewell";
import { toNodeHandler } from "typewell/node";
import { describe, expect, onTestFinished, test } from "vitest";
import { newApp } from "../support/transports.js";

const SOURCE_IP = "203.0.113.9";

const EVENTS = {
  v1: ({ method = "GET", path, query = {}, headers = {}, cookies, body }) => ({
    httpMethod: method,
    path,
    headers: { Host: "api.test", ...headers, ...(cookies && { Cookie: cookies.join("; ") }) },
    multiValueQueryStringParameters: query,
    requestContext: { identity: { sourceIp: SOURCE_IP } },
    body: body === undefined ? null : Buffer.from(body).toString("base64"),
    isBase64Encoded: body !== undefined,
  }),
  v2: ({ method = "GET", path, query = {}, headers = {}, cookies, body }) => ({
    version: "2.0",
    rawPath: path,
    rawQueryString: Object.entries(query)
      .flatMap(([key, values]) => values.map((value) => `${key}=${value}`))
      .join("&"),
    headers: { host: "api.test", ...headers },
    cookies,
    requestContext: { http: { method, sourceIp: SOURCE_IP } },
    body: body === undefined ? undefined : Buffer.from(body).toString("base64"),
    isBase64Encoded: body !== undefined,
  }),
};

describe.each(Object.entries(EVENTS))("with API Gateway's %s events", (_, toEvent) => {
  function lambda(app, listener = toNodeHandler(app)) {
    onTestFinished(() => app.close());
    const handler = serverless(listener, { binary: ["application/octet-stream"] });
    return (request) => handler(toEvent(request), {});
  }

  test("a route gets the query, headers, cookies and client, and sends text and cookies", async () => {
    const app = newApp();
    app.get("/me", { params: { tag: t.array(t.string()), theme: cookie(t.string()) } }, (args, ctx) => {
      const { url, client, headers } = ctx.request;
      ctx.response.setCookie("a", "1");
      ctx.response.setCookie("b", "2");
      return { ...args, origin: url.origin, client: client.host, agent: headers.get("user-agent"), text: "é€" };
    });
    const request = { path: "/me", query: { tag: ["x", "y"] }, cookies: ["theme=dark", "other=1"] };
    const result = await lambda(app)({ ...request, headers: { "User-Agent": "curl" } });
    expect([result.statusCode, result.headers["content-type"]]).toEqual([200, "application/json"]);
    expect(JSON.parse(result.body)).toEqual({
      tag: ["x", "y"],
      theme: "dark",
      origin: "https://api.test",
      client: SOURCE_IP,
      agent: "curl",
      text: "é€",
    });
    expect((result.cookies ?? result.multiValueHeaders["set-cookie"]).map((line) => line[0])).toEqual(["a", "b"]);
  });

  test.each([
    ["alone", (app) => toNodeHandler(app)],
    ["behind express.json()", (app) => express().use(express.json(), toNodeHandler(app))],
  ])("%s, JSON, uploads and bytes arrive whole", async (_, toListener) => {
    const app = newApp();
    app.post("/items", { params: { item: body(t.object({ name: t.string() })) } }, ({ item }) => item);
    app.post(
      "/echo",
      { params: { file: form(t.file()) } },
      ({ file }) => new Response(file.stream(), { headers: { "content-type": "application/octet-stream" } }),
    );
    const invoke = lambda(app, toListener(app));
    const json = { method: "POST", path: "/items", headers: { "content-type": "application/json" } };
    expect((await invoke({ ...json, body: '{"name":"Thé"}' })).body).toBe('{"name":"Thé"}');
    expect((await invoke({ ...json, body: "{}" })).statusCode).toBe(422);
    expect((await invoke(json)).statusCode).toBe(422);
    const bytes = Buffer.from([0, 0xff, 13, 10, 13, 10, 0x80]);
    const data = new FormData();
    data.set("file", new Blob([bytes]));
    const encoded = new Response(data);
    const upload = { headers: Object.fromEntries(encoded.headers), body: await encoded.arrayBuffer() };
    const echoed = await invoke({ method: "POST", path: "/echo", ...upload });
    expect(Buffer.from(echoed.body, "base64")).toEqual(bytes);
  });

  test("a stream is collected, and one that fails rejects the invocation", async () => {
    const app = newApp();
    app.get("/{end}", async function* ({ end }) {
      yield* ["é", "b"];
      if (end === "badly") throw new Error("broken");
    });
    const invoke = lambda(app);
    expect((await invoke({ path: "/well" })).body).toBe('"é"\n"b"\n');
    await expect(invoke({ path: "/badly" })).rejects.toThrow("interrupted");
    await app.idle();
    expect(app.log.errors()).toEqual(["broken"]);
  });

  test("app.idle() waits for a background task, whose request is not aborted", async () => {
    const app = newApp();
    const done = [];
    app.get("/", (_, { background, signal }) => {
      background(async () => {
        await new Promise((resolve) => setTimeout(resolve, 10));
        done.push(signal.aborted);
      });
    });
    await lambda(app)({ path: "/" });
    await app.idle();
    expect(done).toEqual([false]);
  });
});
