import { App, dependency, httpError, Router, reply, ServerSentEvent } from "typewell";
import { compress, cors, sessions } from "typewell/middleware";
import { testClient } from "typewell/testing";
import { expect, test } from "vitest";
import { read } from "../../scripts/manual.mjs";

/** The names in the first column of the first table under a heading. */
function namesUnder(page, heading) {
  const [, section] = read(`docs/reference/${page}.md`).split(`# ${heading}\n`);
  const [table] = /(^\|.*\n)+/m.exec(section);
  return [...table.matchAll(/^\| `(\w+)(?:\(.*?\))?`/gm)].map(([, name]) => name).sort();
}

/** The real options, which the error for an unknown one lists. The compiler holds that list to the options' type. */
async function optionsOf(use) {
  const error = await (async () => use({ unknown: true }))().catch((thrown) => thrown);
  return /They are: (.*)\.$/.exec(error.message)[1].split(", ").sort();
}

function check(declare) {
  const app = new App();
  declare(app);
  app.openapi();
}

async function newContext() {
  return new App().resolve({}, (_, ctx) => ctx);
}

test.each([
  ["app", "App options", (options) => new App(options)],
  ["app", "Route options", (options) => check((app) => app.get("/", options, () => {}))],
  ["app", "Router options", (options) => new Router(options)],
  ["app", "Mount options", (options) => new App().mount("/inner", new App(), options)],
  ["context", "Cookie options", async (options) => (await newContext()).response.setCookie("a", "b", options)],
  ["responses", "Reply options", (options) => reply.empty(options)],
  ["errors", "Declared errors", (options) => httpError("code", options)],
  ["errors", "Change the validation error response", (options) => new App({ validationErrors: options })],
  ["dependencies", "Declare a dependency", (options) => dependency(() => {}, options)],
  ["middleware", "cors", cors],
  ["middleware", "compress", compress],
  ["middleware", "sessions", sessions],
  ["streams-and-websockets", "Server-sent events", (options) => new ServerSentEvent(options)],
  ["streams-and-websockets", "WebSocket options", (options) => check((app) => app.websocket("/", options, () => {}))],
  ["testing", "Request options", (options) => testClient(new App()).get("/", options)],
])("docs/reference/%s.md has exactly the real options under %j", async (page, heading, use) => {
  expect(namesUnder(page, heading)).toEqual(await optionsOf(use));
});

test.each([
  ["context", "Members of ctx", "http/context.ts", "Context"],
  ["context", "ctx.request", "http/context.ts", "RequestView"],
  ["context", "ctx.response", "http/context.ts", "ResponseDraft"],
  ["streams-and-websockets", "The socket", "routing/route-types.ts", "Socket"],
  ["testing", "The test socket", "testing/socket.ts", "TestSocket"],
])("docs/reference/%s.md has exactly the real members under %j", (page, heading, file, type) => {
  const [body] = new RegExp(`^export interface ${type}\\b.*?^}`, "ms").exec(read(`src/${file}`));
  const members = [...body.matchAll(/^ {2}(?:readonly )?(\w+)/gm)].map(([, name]) => name);
  expect(namesUnder(page, heading)).toEqual(members.sort());
});
