import { reply } from "typewell";
import { cors } from "typewell/middleware";
import { expect, test } from "vitest";
import { newApp, onEachTransport } from "../support/transports.js";

const APP = "https://app.example.com";

function appWith(options) {
  const app = newApp();
  app.use(cors(options));
  app.get("/", () => null);
  app.options("/", () => "mine");
  app.get("/varied", () => reply.json(null, { headers: { vary: "Accept" } }));
  app.get("/broken", () => {
    throw new Error("broken");
  });
  const kept = reply.text("kept");
  app.get("/kept", () => kept);
  return app;
}

/** The headers that CORS is about, without their common prefix. */
const corsOf = ({ headers }) =>
  Object.fromEntries(
    [...headers]
      .filter(([name]) => /^access-control-|^vary/.test(name))
      .map(([name, value]) => [name.replace("access-control-", ""), value]),
  );

const preflight = (origin, method, more = {}) => ({
  method: "OPTIONS",
  headers: { origin, "access-control-request-method": method, ...more },
});

onEachTransport((start) => {
  const strict = { origins: [APP], credentials: true, exposeHeaders: ["X-A", "X-B"] };
  const granted = { "allow-origin": APP, "allow-credentials": "true", "expose-headers": "X-A, X-B", vary: "Origin" };

  test.each([
    ["a listed origin", strict, "/", APP, granted],
    ["a 404", strict, "/absent", APP, granted],
    ["a 500", strict, "/broken", APP, granted],
    ["an answer that varies already", strict, "/varied", APP, { ...granted, vary: "Accept, Origin" }],
    ["another origin", strict, "/", "https://other.example.com", { vary: "Origin" }],
    ["no origin", strict, "/", undefined, { vary: "Origin" }],
    ["any origin", { origins: ["*"] }, "/", APP, { "allow-origin": "*" }],
    ["no origin where any would do", { origins: "*" }, "/", undefined, { vary: "Origin" }],
    [
      "an app's own scheme",
      { origins: ["capacitor://localhost"] },
      "/",
      "capacitor://localhost",
      { "allow-origin": "capacitor://localhost", vary: "Origin" },
    ],
  ])("the headers for %s", async (_, options, path, origin, expected) => {
    const send = await start(appWith(options));
    expect(corsOf(await send(path, { headers: origin ? { origin } : {} }))).toEqual(expected);
  });

  test("a reply that the app reuses does not keep one request's headers", async () => {
    const send = await start(appWith(strict));
    expect(corsOf(await send("/kept", { headers: { origin: APP } }))).toEqual(granted);
    expect(corsOf(await send("/kept"))).toEqual({ vary: "Origin" });
  });

  test("a pattern matches the whole origin, each time", async () => {
    const send = await start(appWith({ originPattern: /https:\/\/\w+\.example\.com|http:\/\/localhost/g }));
    const origins = [APP, APP, "http://localhost", `${APP}.evil.test`, "http://localhost.evil.test", `x${APP}`];
    const allowed = [];
    for (const origin of origins) allowed.push(corsOf(await send("/", { headers: { origin } }))["allow-origin"]);
    expect(allowed.filter(Boolean)).toEqual(origins.slice(0, 3));
  });

  test("a preflight lists what is allowed", async () => {
    const send = await start(appWith({ ...strict, methods: ["get", "PUT"], headers: ["X-Token"], maxAge: 0 }));
    const response = await send(
      "/",
      preflight(APP, "PUT", { "access-control-request-headers": "x-token, content-type" }),
    );
    expect([response.status, await response.text()]).toEqual([200, "OK"]);
    expect(corsOf(response)).toEqual({
      "allow-origin": APP,
      "allow-credentials": "true",
      "allow-methods": "GET, PUT",
      "allow-headers": "Accept, Accept-Language, Content-Language, Content-Type, X-Token",
      "max-age": "0",
      vary: "Origin",
    });
  });

  test("with wildcards, a preflight mirrors the headers that it was asked for", async () => {
    const send = await start(appWith({ origins: "*", methods: "*", headers: ["*"], privateNetwork: true }));
    const asked = {
      "access-control-request-headers": "authorization",
      "access-control-request-private-network": "true",
    };
    expect(corsOf(await send("/", preflight(APP, "DELETE", asked)))).toEqual({
      "allow-origin": "*",
      "allow-methods": "DELETE, GET, HEAD, OPTIONS, PATCH, POST, PUT",
      "allow-headers": "authorization",
      "allow-private-network": "true",
      "max-age": "600",
      vary: "Access-Control-Request-Headers",
    });
  });

  test.each([
    ["origin", preflight("https://other.example.com", "GET")],
    ["method", preflight(APP, "POST")],
    ["headers", preflight(APP, "GET", { "access-control-request-headers": "accept, x-token" })],
    ["origin, method, private-network", preflight("null", "PUT", { "access-control-request-private-network": "true" })],
  ])("a preflight is refused for its %s", async (what, init) => {
    const response = await (await start(appWith(strict)))("/", init);
    expect([response.status, await response.text()]).toEqual([400, `Disallowed CORS ${what}`]);
    expect(response.headers.has("access-control-allow-origin")).toBe(!what.includes("origin"));
  });

  test("an OPTIONS request that is no preflight reaches its route", async () => {
    const response = await (await start(appWith(strict)))("/", { method: "OPTIONS", headers: { origin: APP } });
    expect([await response.json(), corsOf(response)]).toEqual(["mine", granted]);
  });
});

test.each([
  [{ origins: "*", credentials: true }, /any origin with credentials/],
  [{ origins: [APP, "null"], credentials: true }, /any origin with credentials/],
  [{ originPattern: "https://.*", credentials: true }, /any origin with credentials/],
  [{ originPattern: "https://[\\w.-]+:\\d+", credentials: true }, /any origin with credentials/],
  [{ originPattern: "https?://.*\\.com", credentials: true }, /any origin with credentials/],
  [{ origins: [`${APP}/`] }, `Write it as "${APP}"`],
  [{ origins: ["https://App.example.com:443"] }, `Write it as "${APP}"`],
  [{ origins: ["localhost:8080"] }, /is not an origin/],
  [{ origins: ["https://*.example.com"] }, /Use originPattern/],
  [{ maxAge: -1 }, /maxAge/],
  [{ exposeHeaders: ["a\r\nb: c"] }, /control character/],
])("%j is refused at once", (options, message) => {
  expect(() => cors(options)).toThrow(message);
});

test("with credentials, a wildcard exposes each header of the response by name", async () => {
  const app = appWith({ origins: [APP], credentials: true, exposeHeaders: ["*", "X-Later"] });
  app.get("/list", (_, { response }) => {
    response.headers.set("x-total", "7");
    response.setCookie("a", "1");
  });
  const { headers } = await app.fetch(new Request("http://localhost/list", { headers: { origin: APP } }));
  expect(headers.get("access-control-expose-headers")).toBe("content-type, x-total, X-Later");
});

test("a wildcard allows a method beyond the common ones", async () => {
  const app = appWith({ origins: [APP], credentials: true, methods: "*" });
  const { status, headers } = await app.fetch(new Request("http://localhost", preflight(APP, "QUERY")));
  expect([status, headers.get("access-control-allow-methods")]).toEqual([200, expect.stringMatching(/PUT, QUERY$/)]);
});
