import { createSchema, createYoga } from "graphql-yoga";
import request from "supertest";
import { dependency, form, HttpError, header, t } from "typewell";
import { toNodeHandler } from "typewell/node";
import { expect, test } from "vitest";
import { answerOf, newApp, onEachTransport } from "../support/transports.js";

test("supertest calls an app, and its agent keeps cookies", async () => {
  const app = newApp();
  app.post("/upload", { params: { file: form(t.file()) } }, ({ file }, { response }) => {
    response.setCookie("seen", "yes");
    return file.text();
  });
  app.get("/cookies", (_, { request }) => request.cookies);
  const agent = request.agent(toNodeHandler(app));
  expect((await agent.post("/upload").attach("file", Buffer.from("thé"), "a.txt")).body).toBe("thé");
  expect((await agent.get("/cookies")).body).toEqual({ seen: "yes" });
  expect((await agent.get("/none")).status).toBe(404);
  await app.close();
});

onEachTransport((start) => {
  test("graphql-yoga is mounted at its own path, behind a guard", async () => {
    const schema = createSchema({
      typeDefs: "type Query { hello(name: String!): String } type Subscription { count: Int }",
      resolvers: {
        Query: { hello: (_, { name }) => `Hello, ${name}` },
        Subscription: {
          count: {
            async *subscribe() {
              yield* [{ count: 1 }, { count: 2 }];
            },
          },
        },
      },
    });
    const signedIn = dependency({ token: header(t.string().optional()) }, ({ token }) => {
      if (token !== "secret") throw new HttpError(401);
    });
    const app = newApp();
    app.mount("/graphql", createYoga({ schema, logging: false }), { stripPrefix: false, dependencies: [signedIn] });
    const send = await start(app);
    const json = { query: '{ hello(name: "Thé") }' };
    const headers = { token: "secret" };
    const greeting = { status: 200, body: { data: { hello: "Hello, Thé" } } };
    expect((await send("/graphql", { json })).status).toBe(401);
    expect(await answerOf(send("/graphql", { json, headers }))).toEqual(greeting);
    expect(await answerOf(send(`/graphql?${new URLSearchParams(json)}`, { headers }))).toEqual(greeting);
    const events = await send("/graphql", {
      json: { query: "subscription { count }" },
      headers: { ...headers, accept: "text/event-stream" },
    });
    expect((await events.text()).match(/"count":\d/g)).toEqual(['"count":1', '"count":2']);
  });
});
