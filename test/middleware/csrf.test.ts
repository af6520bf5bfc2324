import { csrf } from "typewell/middleware";
import { testClient } from "typewell/testing";
import { expect, onTestFinished, test } from "vitest";
import { newApp } from "../support/transports.js";

function guarded() {
  const app = newApp();
  app.use(csrf({ trustedOrigins: ["https://Admin.example.com:443/", "capacitor://localhost"] }));
  app.get("/", () => 1);
  app.post("/", () => 1);
  app.websocket("/", () => {});
  onTestFinished(() => app.close());
  return testClient(app);
}

const OWN = "https://app.example.com";

test.each([
  [undefined, undefined, 200],
  ["same-origin", "null", 200],
  ["none", undefined, 200],
  ["same-site", "https://blog.example.com", 403],
  ["cross-site", undefined, 403],
  ["cross-site", OWN, 403],
  ["same-site", "https://admin.example.com", 200],
  ["cross-site", "capacitor://localhost", 200],
  [undefined, OWN, 200],
  [undefined, "http://app.example.com", 403],
  [undefined, `${OWN}:8443`, 403],
  [undefined, `${OWN}.other.test`, 403],
  [undefined, "null", 403],
])(
  "with Sec-Fetch-Site %s and Origin %s, a POST and a WebSocket get a %i, and a GET passes",
  async (site, origin, status) => {
    const client = guarded();
    const headers = { ...(site && { "sec-fetch-site": site }), ...(origin && { origin }) };
    const opened = await client.websocket(OWN, { headers }).then(
      () => 200,
      (error) => error.status,
    );
    const [post, get] = [await client.post(OWN, { headers }), await client.get(OWN, { headers })];
    expect([post.status, opened, get.status]).toEqual([status, status, 200]);
  },
);

test("an https origin passes where a proxy has ended TLS", async () => {
  expect((await guarded().post("http://app.example.com", { headers: { origin: OWN } })).status).toBe(200);
});

test.each(["example.com", "*", "https://*.example.com", "https://example.com/app", "null"])(
  "%s is not an origin to trust",
  (origin) => expect(() => csrf({ trustedOrigins: [origin] })).toThrow(`"${origin}" is not an origin`),
);
