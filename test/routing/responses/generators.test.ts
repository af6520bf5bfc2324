import { dependency, HttpError, reply } from "typewell";
import { expect, test } from "vitest";
import { appWithTransaction } from "../../support/transaction.js";
import { newApp, onEachTransport } from "../../support/transports.js";

function* twoSteps(trace) {
  trace.push("first");
  yield "a";
  trace.push("second");
}

onEachTransport((start) => {
  async function run(method, options, handler) {
    const { app, trace } = appWithTransaction();
    app[method === "POST" ? "post" : "get"]("/", options, (_, ctx) => handler(trace, ctx));
    const send = await start(app);
    const response = await send("/", { method });
    const text = await response.text();
    await send.close();
    return { status: response.status, text, trace, errors: app.log.errors() };
  }

  test.each([
    ["HEAD", {}, twoSteps],
    ["HEAD", { format: "sse" }, twoSteps],
    ["HEAD", {}, (trace) => reply.stream(twoSteps(trace))],
    ["GET", { status: 204 }, twoSteps],
    ["GET", {}, (trace) => reply.stream(twoSteps(trace), { status: 304 })],
  ])("a generator that %s stops halfway is rolled back, with %j", async (method, options, handler) => {
    const { status, trace, errors } = await run(method, options, (trace, { background }) => {
      background(() => trace.push("task"));
      return handler(trace);
    });
    expect(status).toBeLessThan(400);
    expect([trace.filter((step) => step !== "first"), errors]).toEqual([["rollback AbortError"], []]);
  });

  test("HEAD commits a generator that has ended", async () => {
    expect((await run("HEAD", {}, function* () {})).trace).toEqual(["commit"]);
  });

  test("after a POST, a generator whose status has no body runs to its end", async () => {
    expect(await run("POST", { status: 204 }, twoSteps)).toMatchObject({
      status: 204,
      trace: ["first", "second", "commit"],
    });
  });

  const ENDINGS = [
    ["a reply", () => reply.text("No", { status: 403 }), "No", "commit"],
    ["a Response", () => new Response("No", { status: 403 }), "No", "commit"],
    ["an error", () => new HttpError(403, "No"), '{"detail":"No"}', "rollback HttpError"],
  ];
  test.each([undefined, "text", "sse"].flatMap((format) => ENDINGS.map((ending) => [format, ...ending])))(
    "with format %s, %s that is returned before the first item is sent",
    async (format, _, ending, text, outcome) => {
      const result = await run("GET", { format }, async function* () {
        yield* [];
        return ending();
      });
      expect(result).toEqual({ status: 403, text, trace: [outcome], errors: [] });
    },
  );

  test.each(ENDINGS)(
    "in reply.stream, %s that is returned before the first item is sent",
    async (_, ending, text, outcome) => {
      async function* denied() {
        yield* [];
        return ending();
      }
      const result = await run("GET", {}, () => reply.stream(denied(), { mediaType: "text/csv" }));
      expect(result).toEqual({ status: 403, text, trace: [outcome], errors: [] });
    },
  );

  test('a rollback in the scope "request" drops the background tasks too', async () => {
    const trace = [];
    const transaction = dependency(
      function* () {
        try {
          yield;
        } catch (error) {
          trace.push("rollback");
          throw error;
        }
      },
      { scope: "request" },
    );
    const app = newApp({ dependencies: [transaction] });
    app.get("/", (_, { background }) => {
      background(() => trace.push("task"));
      return twoSteps(trace);
    });
    const send = await start(app);
    await send("/", { method: "HEAD" });
    await send.close();
    expect(trace).toEqual(["first", "rollback"]);
  });

  test.each([
    ["event stream", { format: "sse" }, (generator) => generator],
    ["reply.stream", {}, reply.stream],
  ])("a silent %s sends its headers, and a reply that comes after them is an error", async (_, options, wrap) => {
    const { app, trace } = appWithTransaction();
    let proceed = () => {};
    async function* silent() {
      yield* await new Promise((resolve) => {
        proceed = () => resolve([]);
      });
      return reply.empty({ status: 403 });
    }
    app.get("/", options, () => wrap(silent()));
    const send = await start(app);
    const response = await send("/");
    proceed();
    await expect(response.text()).rejects.toThrow();
    await send.close();
    expect([response.status, trace, app.log.errors()]).toEqual([
      200,
      ["rollback Error"],
      [expect.stringContaining("after its headers were sent")],
    ]);
  });

  test.each(["1", "5"])("a stream of two bytes with a Content-Length of %s does not look complete", async (length) => {
    const { app } = appWithTransaction();
    app.get("/", () => reply.stream(["ab"], { headers: { "content-length": length } }));
    const send = await start(app);
    await expect(send("/").then((response) => response.text())).rejects.toThrow();
    expect(app.log.errors()).toHaveLength(1);
  });
});
