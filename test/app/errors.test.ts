import { HttpError, model, RequestValidationError, reply, t } from "typewell";
import { expect, test } from "vitest";
import { answerOf, newApp, onEachTransport } from "../support/transports.js";

class StoreError extends Error {}
class SoldOut extends StoreError {}
class Gone extends SoldOut {}

const ERRORS = {
  store: new StoreError(),
  gone: new Gone(),
  http: new HttpError(409, { code: 7 }),
  bug: new Error("hunter2"),
  text: "hunter2",
  nothing: undefined,
};

function throwing(options) {
  const app = newApp(options);
  app.get("/throw/{what}", ({ what }) => {
    throw ERRORS[what];
  });
  app.get("/own", () => t.int().parse("hunter2"));
  app.get("/int", { params: { n: t.int() } }, () => {});
  return app;
}

onEachTransport((start) => {
  test("the handler of the nearest class answers, and one for Error leaves HTTP errors alone", async () => {
    const app = throwing();
    for (const type of [SoldOut, Error, StoreError])
      app.onError(type, async () => reply.json(type.name, { status: 400 }));
    const send = await start(app);
    const bodies = await Promise.all(
      ["gone", "store", "bug", "http"].map(async (what) => (await send(`/throw/${what}`)).json()),
    );
    expect(bodies).toEqual(["SoldOut", "StoreError", "Error", { detail: { code: 7 } }]);
  });

  test("the router's 404 and 405, and bad input, can be answered by handlers", async () => {
    const app = throwing();
    app.onError(HttpError, ({ status }) => reply.text(`no: ${status}`, { status }));
    app.onError(RequestValidationError, ({ issues }) => Response.json(issues.length, { status: 400 }));
    const send = await start(app);
    const texts = await Promise.all(
      [send("/none"), send("/int", { method: "PUT" }), send("/int")].map(async (each) => (await each).text()),
    );
    expect(texts).toEqual(["no: 404", "no: 405", "1"]);
  });

  test.each(["/throw/bug", "/throw/text", "/throw/nothing", "/own"])(
    "%s is a logged 500 that shows nothing",
    async (path) => {
      const app = throwing();
      const response = await (await start(app))(path);
      expect([response.status, await response.text()]).toEqual([500, "Internal Server Error"]);
      expect(app.log.lines).toMatchObject([{ level: "error", method: "GET", path }]);
    },
  );

  test("with debug, a 500 shows its stack", async () => {
    expect(await (await (await start(throwing({ debug: true })))("/throw/bug")).text()).toMatch(
      /Error: hunter2\n\s+at .*errors\.test\.ts/,
    );
  });

  test("a handler may throw an HttpError; one that fails or returns no reply is a 500", async () => {
    const app = throwing();
    app.onError(Gone, () => Promise.reject(new HttpError(410)));
    app.onError(StoreError, () => ({ not: "a reply" }));
    app.onError(Error, () => Promise.reject(new Error("again")));
    const send = await start(app);
    const statuses = await Promise.all(
      ["gone", "store", "bug"].map(async (what) => (await send(`/throw/${what}`)).status),
    );
    expect(statuses).toEqual([410, 500, 500]);
  });

  test.each([
    ["/none", { title: "Not Found", status: 404, detail: "Not Found" }],
    ["/throw/http", { title: "Conflict", status: 409, code: 7 }],
    ["/throw/bug", { title: "Internal Server Error", status: 500, detail: "Internal Server Error" }],
    [
      "/int",
      {
        title: expect.stringContaining("Unprocessable"),
        status: 422,
        detail: "The request is not valid",
        errors: [expect.objectContaining({ loc: ["query", "n"] })],
      },
    ],
  ])("in RFC 9457, %s is a problem", async (path, expected) => {
    const response = await (await start(throwing({ errors: "problem" })))(path);
    expect([response.status, response.headers.get("content-type")]).toEqual([
      expected.status,
      "application/problem+json",
    ]);
    expect(await response.json()).toEqual({ type: "about:blank", ...expected });
  });

  test("bad input can have a shape of the user's own, which the document follows", async () => {
    class Refusal extends model({ fields: t.array(t.string()) }) {}
    const app = throwing({
      validationErrors: {
        status: 400,
        schema: Refusal,
        format: (issues) => ({ fields: issues.map(({ loc }) => loc.join(".")), issues }),
      },
    });
    expect(await answerOf((await start(app))("/int"))).toEqual({ status: 400, body: { fields: ["query.n"] } });
    const { paths, components } = app.openapi();
    expect(Object.keys(paths["/int"].get.responses)).toEqual(["200", "400"]);
    expect(Object.keys(components.schemas)).toEqual(["Refusal"]);
  });
});
