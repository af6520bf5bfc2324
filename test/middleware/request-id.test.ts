import { serve } from "typewell";
import { requestId } from "typewell/middleware";
import { expect, test } from "vitest";
import { newApp, onEachTransport } from "../support/transports.js";

const UUID = expect.stringMatching(/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/);

onEachTransport((start) => {
  test.each([
    [undefined, UUID],
    ["01J9Z-abc_7", "01J9Z-abc_7"],
    ["Root=1-67891233-abcdef", "Root=1-67891233-abcdef"],
    ["", UUID],
    ['a" level="error', UUID],
    ["a".repeat(129), UUID],
  ])("the id for the header %j is in ctx.state and in every response", async (given, expected) => {
    const app = newApp();
    app.use(requestId());
    app.get("/", (_, ctx) => ctx.state.requestId);
    app.get("/bug", () => new Error("A bug"));
    const send = await start(app);
    const init = { headers: given === undefined ? {} : { "x-request-id": given } };
    const response = await send("/", init);
    const id = response.headers.get("x-request-id");
    expect([id, await response.json()]).toEqual([expected, id]);
    for (const path of ["/bug", "/nothing"])
      expect((await send(path, init)).headers.get("x-request-id")).toEqual(expected);
  });
});

test("an app and one that is mounted in it give a request the same id", async () => {
  const [app, mounted] = [newApp(), newApp()];
  const seen = [];
  for (const each of [app, mounted]) {
    each.use(requestId());
    each.use((ctx, next) => seen.push(ctx.state.requestId) && next());
  }
  app.mount("/inner", mounted);
  const id = (await app.fetch(new Request("http://localhost/inner/"))).headers.get("x-request-id");
  await app.close();
  expect([id, seen]).toEqual([UUID, [id, id]]);
});

test("bound fields are in a request's later lines, its access line and its background tasks' lines, and no other's", async () => {
  const [app, mounted] = [newApp(), newApp({ log: undefined })];
  app.use(requestId());
  mounted.get("/", (_, { log, bindLog, background }) => {
    log.info("before");
    bindLog({ user: 7 });
    log.info("after");
    background(() => log.info("background"));
  });
  app.mount("/inner", mounted);
  const server = await serve(app, { port: 0 });
  await fetch(`${server.url}/inner/`, { headers: { "x-request-id": "a" } });
  await expect.poll(() => app.log.lines).toHaveLength(4);
  await fetch(`${server.url}/nothing`, { headers: { "x-request-id": "b" } });
  await server.close();
  expect(app.log.lines.map(({ msg, requestId, user }) => [msg, requestId, user])).toEqual([
    ["before", "a", undefined],
    ["after", "a", 7],
    ["request", "a", 7],
    ["background", "a", 7],
    ["request", "b", undefined],
  ]);
});
