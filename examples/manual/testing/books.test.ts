import { testClient } from "typewell/testing";
import { afterAll, expect, test } from "vitest";
import { app } from "./main.js";

const client = testClient(app);
afterAll(() => client.close());

test("a book can be added", async () => {
  const response = await client.post("/books", { json: { title: "Emma" } });

  expect(response.status).toBe(201);
  expect(await response.json()).toEqual({ id: 1, title: "Emma" });
});

test("a book needs a title", async () => {
  const response = await client.post("/books", { json: {} });

  expect(response.status).toBe(422);
  expect(await response.json()).toMatchObject({ detail: [{ type: "missing", loc: ["body", "title"] }] });
});
