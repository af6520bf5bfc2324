import { serve } from "typewell";
import { httpsRedirect, trustedHosts } from "typewell/middleware";
import { testClient } from "typewell/testing";
import { expect, onTestFinished, test } from "vitest";
import { newApp } from "../support/transports.js";

function appWith(middleware) {
  const app = newApp();
  app.use(middleware);
  app.get("/{rest:path}", () => null);
  app.websocket("/socket", () => {});
  return app;
}

async function outcome(middleware, url, host) {
  const { status, headers } = await appWith(middleware).fetch(
    new Request(url, { headers: host === undefined ? {} : { host } }),
  );
  return headers.get("location") ? `${status} ${headers.get("location")}` : `${status}`;
}

const HOSTS = ["Example.com", "*.example.org", "www.example.net", "[::1]"];

test.each([
  ["example.com", "200"],
  ["EXAMPLE.com:8000", "200"],
  ["a.b.example.org", "200"],
  ["[::1]:8000", "200"],
  ["example.net:8000", "307 http://www.example.net:8000/a?b=1"],
  ["example.org", "400"],
  [".example.org", "400"],
  ["badexample.org", "400"],
  ["example.com.evil.test", "400"],
  ["evil.test/.example.org", "400"],
  ["example.com:80@evil.test", "400"],
  ["", "400"],
])("the host %j gets %s", async (host, expected) => {
  expect(await outcome(trustedHosts(HOSTS), "http://localhost/a?b=1", host)).toBe(expected);
});

test("the redirect to www can be turned off, and * allows any host", async () => {
  expect(await outcome(trustedHosts(HOSTS, { wwwRedirect: false }), "http://example.net/")).toBe("400");
  expect(await outcome(trustedHosts(["*"]), "http://example.net/")).toBe("200");
});

test.each([[[]], ["example.com"], [["*example.com"]], [["a.*.com"]], [["example.com:80"]], [["https://example.com"]]])(
  "the hosts %j are refused at once",
  (hosts) => {
    expect(() => trustedHosts(hosts)).toThrow(/^trustedHosts.*example\.com/);
  },
);

test.each([
  ["https://example.com/a", {}, "200"],
  ["http://example.com/a%2Fb?c=%20", {}, "307 https://example.com/a%2Fb?c=%20"],
  ["http://example.com:443/", {}, "307 https://example.com/"],
  ["http://example.com:8000/", {}, "307 https://example.com:8000/"],
  ["http://example.com:8000/", { port: 8443 }, "307 https://example.com:8443/"],
  ["http://example.com//evil.test/", {}, "307 https://example.com//evil.test/"],
])("%s with %j gets %s", async (url, options, expected) => {
  expect(await outcome(httpsRedirect(options), url)).toBe(expected);
});

test("a Host that is not a host is never redirected to", async () => {
  expect(await outcome(httpsRedirect(), "http://localhost/", "example.com@evil.test")).toBe("400");
});

test("a trusted proxy's word for HTTPS counts", async () => {
  const { url, close } = await serve(appWith(httpsRedirect()), { port: 0, accessLog: false });
  onTestFinished(() => close());
  const statusFor = async (headers) => (await fetch(url, { headers, redirect: "manual" })).status;
  expect([await statusFor({}), await statusFor({ "x-forwarded-proto": "https" })]).toEqual([307, 200]);
});

test("WebSockets are held to both", async () => {
  const refusal = (middleware) =>
    testClient(appWith(middleware))
      .websocket("/socket")
      .catch((error) => error.response);
  expect((await refusal(trustedHosts(HOSTS))).status).toBe(400);
  expect((await refusal(httpsRedirect())).headers.get("location")).toBe("wss://testserver/socket");
});
