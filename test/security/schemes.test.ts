import { dependency, HttpError } from "typewell";
import {
  apiKey,
  httpBasic,
  httpBearer,
  oauth2,
  oauth2AuthorizationCode,
  oauth2Password,
  openIdConnect,
  passwordForm,
  requiredScopes,
  scoped,
  signJwt,
  verifyJwt,
} from "typewell/security";
import { describe, expect, test } from "vitest";
import { answerOf, issuesOf, newApp, onEachTransport } from "../support/transports.js";

const basic = (pair, encoding = "utf8") => ({
  authorization: `Basic ${Buffer.from(pair, encoding).toString("base64")}`,
});
const bearer = { headers: { authorization: "bEaReR  abc" } };
const flow = { tokenUrl: "token", refreshUrl: "refresh", scopes: { a: "A" } };
const codeFlow = { ...flow, authorizationUrl: "https://id.example.com/authorize" };
const discovery = { openIdConnectUrl: "https://id.example.com/.well-known/openid-configuration" };

const flows = { clientCredentials: flow, implicit: { authorizationUrl: "authorize" } };

const SCHEMES = [
  [
    "OAuth2",
    oauth2,
    { flows },
    "Bearer",
    bearer,
    { type: "oauth2", flows: { ...flows, implicit: { authorizationUrl: "authorize", scopes: {} } } },
  ],
  ["OAuth2PasswordBearer", oauth2Password, flow, "Bearer", bearer, { type: "oauth2", flows: { password: flow } }],
  [
    "OAuth2AuthorizationCodeBearer",
    oauth2AuthorizationCode,
    codeFlow,
    "Bearer",
    bearer,
    { type: "oauth2", flows: { authorizationCode: codeFlow } },
  ],
  ["OpenIdConnect", openIdConnect, discovery, "Bearer", bearer, { type: "openIdConnect", ...discovery }],
  [
    "HTTPBearer",
    httpBearer,
    { bearerFormat: "JWT" },
    "Bearer",
    bearer,
    { type: "http", scheme: "bearer", bearerFormat: "JWT" },
  ],
  [
    "HTTPBasic",
    httpBasic,
    { realm: 'a "b"' },
    'Basic realm="a \\"b\\""',
    { headers: basic("abc:") },
    { type: "http", scheme: "basic" },
  ],
  [
    "APIKeyHeader",
    apiKey,
    { in: "header", name: "X-Key" },
    "APIKey",
    { headers: { "x-key": "abc" } },
    { type: "apiKey", in: "header", name: "X-Key" },
  ],
  [
    "APIKeyQuery",
    apiKey,
    { in: "query", name: "key" },
    "APIKey",
    { query: "?key=a%62c" },
    { type: "apiKey", in: "query", name: "key" },
  ],
  [
    "APIKeyCookie",
    apiKey,
    { in: "cookie", name: "key" },
    "APIKey",
    { headers: { cookie: "other=%ff; key=a%62c" } },
    { type: "apiKey", in: "cookie", name: "key" },
  ],
];

function appWith(found) {
  const app = newApp();
  app.get("/", { params: { found } }, ({ found }) => ({ found }));
  return app;
}

describe.each(SCHEMES)("%s", (name, make, options, challenge, { headers, query = "" }, documented) => {
  onEachTransport((start) => {
    test("finds the credentials, and without them is a 401 or, if optional, undefined", async () => {
      const send = await start(appWith(make(options)));
      const { found } = await (await send(`/${query}`, { headers })).json();
      expect(found.username ?? found).toBe("abc");
      for (const authorization of ["", "Bearer", "Bearerabc", "Digest abc"]) {
        const refused = await send("/?key=", { headers: { authorization, "x-key": "", cookie: "key=" } });
        expect([refused.status, refused.headers.get("www-authenticate"), await refused.json()]).toEqual([
          401,
          challenge,
          { detail: "Not authenticated" },
        ]);
      }
      const sendOptional = await start(appWith(make({ ...options, optional: true })));
      expect(await answerOf(sendOptional("/"))).toEqual({ status: 200, body: {} });
    });
  });

  test("is documented", () => {
    const { components, paths } = appWith(make({ ...options, description: "Ask us" })).openapi();
    expect(components.securitySchemes).toEqual({ [name]: { ...documented, description: "Ask us" } });
    expect(paths["/"].get.security).toEqual([{ [name]: [] }]);
    const optional = appWith(make({ ...options, optional: true, schemeName: "Mine" })).openapi();
    expect(optional.paths["/"].get.security).toEqual([{ Mine: [] }, {}]);
  });
});

onEachTransport((start) => {
  test.each([
    [basic("zoë:密:码"), 200, { found: { username: "zoë", password: "密:码" } }],
    [basic("zoë:é", "latin1"), 200, { found: { username: "zoë", password: "é" } }],
    [basic("no colon"), 401, { detail: "Not authenticated" }],
    [{ authorization: "Basic YT!!pi" }, 401, { detail: "Not authenticated" }],
  ])("Basic reads %j as a %i", async (headers, status, body) => {
    const send = await start(appWith(httpBasic({ optional: true })));
    expect(await answerOf(send("/", { headers }))).toEqual({ status, body });
  });

  test("passwordForm reads the form, and refuses another grant", async () => {
    const app = newApp();
    app.post("/", { params: { form: passwordForm } }, ({ form }) => form);
    const send = await start(app);
    const post = (fields) => send("/", { method: "POST", body: new URLSearchParams(fields) });
    expect(await (await post("username=ada&password=+a+&scope=a++b&client_id=c&client_secret=d")).json()).toEqual({
      username: "ada",
      password: " a ",
      scopes: ["a", "b"],
      clientId: "c",
      clientSecret: "d",
    });
    expect(await issuesOf(post("grant_type=implicit&username=ada"))).toEqual([
      "string_pattern_mismatch body.grant_type",
      "missing body.password",
    ]);
  });

  test("a missing scope is a 403, also where the dependency has already run with no scopes", async () => {
    const key = "k".repeat(32);
    const check = async ({ token, needed }) => {
      const { scope } = await verifyJwt(token, key);
      if (!needed.every((each) => scope.split(" ").includes(each))) throw new HttpError(403);
    };
    const user = dependency({ token: oauth2Password(flow), needed: requiredScopes }, check, { scope: "request" });
    const active = dependency({ user }, () => {});
    const app = newApp({ dependencies: [active] });
    app.get("/", { params: { first: active, second: scoped(scoped(active, ["a"]), ["b"]) } }, () => null);
    const send = await start(app);
    const statusWith = async (scope, expiresIn = 600) =>
      (await send("/", { headers: { authorization: `Bearer ${await signJwt({ scope }, key, { expiresIn })}` } }))
        .status;
    expect(await Promise.all([statusWith(""), statusWith("a"), statusWith("b a"), statusWith("b a", -1)])).toEqual([
      403, 403, 200, 401,
    ]);
    expect(app.openapi().paths["/"].get.security).toEqual([{ OAuth2PasswordBearer: ["a", "b"] }]);
  });
});

test.each([
  [() => oauth2Password("/token"), /needs the option tokenUrl/],
  [() => oauth2AuthorizationCode(flow), /needs the option authorizationUrl/],
  [() => apiKey({ in: "body", name: "key" }), /Use "header", "query" or "cookie"/],
  [() => httpBearer({ schemeName: "My token" }), /does not allow the schemeName/],
  [() => httpBasic({ realm: "a\r\nb: c" }), /control character/],
])("a mistake in a scheme is refused at once: %#", (make, message) => {
  expect(make).toThrow(message);
});

test.each([
  [undefined, /at least one flow/],
  [{ flows: {} }, /at least one flow/],
  [{ flows: { client_credentials: flow } }, /"client_credentials" is not an option/],
  [{ flows: { authorizationCode: flow } }, /flows.authorizationCode needs the option authorizationUrl/],
])("oauth2(%j) says what is missing", (options, message) => {
  expect(() => oauth2(options)).toThrow(message);
});

test.each([
  ["a plain pair", "kiosk:s3cret", "", ["kiosk", "s3cret"]],
  ["a form-encoded pair", "my+kiosk:a%3Ab%2B", "", ["my kiosk", "a:b+"]],
  ["a pair that was not encoded", "kiosk:a+b/c=", "", ["kiosk", "a+b/c="]],
  ["a client with no secret", "kiosk:", "", ["kiosk", null]],
  ["the same id in the form", "kiosk:s3cret", "&client_id=kiosk", ["kiosk", "s3cret"]],
  ["another id in the form", "kiosk:s3cret", "&client_id=web", ["web", null]],
  ["a whole pair in the form", "kiosk:s3cret", "&client_id=web&client_secret=x", ["web", "x"]],
  ["a malformed pair", "kiosk", "", [null, null]],
])("passwordForm reads the client from Basic: %s", async (_, pair, fields, expected) => {
  const app = newApp();
  app.post("/", { params: { form: passwordForm } }, ({ form }) => [form.clientId ?? null, form.clientSecret ?? null]);
  const body = new URLSearchParams(`username=ada&password=x${fields}`);
  const response = await app.fetch(new Request("http://localhost", { method: "POST", headers: basic(pair), body }));
  expect(await response.json()).toEqual(expected);
});
