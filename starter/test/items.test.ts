import { expect, test } from "vitest";
import { signUpAndIn, startApp } from "./setup.js";

test("an item can be added, replaced and deleted", async () => {
  const client = startApp();
  const headers = await signUpAndIn(client, "ada@example.com");

  const added = await client.post("/items", { headers, json: { title: "Tea" } });
  expect(added.status).toBe(201);
  expect(await added.json()).toEqual({ id: 1, title: "Tea", description: null, createdAt: expect.any(String) });

  const json = { title: "Coffee", description: "Ground" };
  expect((await client.put("/items/1", { headers, json })).status).toBe(200);
  expect(await (await client.get("/items/1", { headers })).json()).toMatchObject(json);

  expect((await client.delete("/items/1", { headers })).status).toBe(204);
  expect((await client.get("/items/1", { headers })).status).toBe(404);
});

test("a title that is blank, too long or cannot be stored is rejected", async () => {
  const client = startApp();
  const headers = await signUpAndIn(client, "ada@example.com");
  for (const title of [" ", "x".repeat(201), "a\0b"]) {
    expect((await client.post("/items", { headers, json: { title } })).status).toBe(422);
  }
});

test("items are listed a page at a time, newest first", async () => {
  const client = startApp();
  const headers = await signUpAndIn(client, "ada@example.com");
  for (const title of ["A", "B", "C", "D"]) await client.post("/items", { headers, json: { title } });
  const response = await client.get("/items", { headers, query: { limit: 2, offset: 1 } });
  expect(await response.json()).toMatchObject([{ title: "C" }, { title: "B" }]);
});

test("only its owner can see or change an item", async () => {
  const client = startApp();
  const ada = await signUpAndIn(client, "ada@example.com");
  const bob = await signUpAndIn(client, "bob@example.com");
  await client.post("/items", { headers: ada, json: { title: "Tea" } });

  expect((await client.get("/items/1")).status).toBe(401);
  expect(await (await client.get("/items", { headers: bob })).json()).toEqual([]);
  expect((await client.get("/items/1", { headers: bob })).status).toBe(404);
  expect((await client.put("/items/1", { headers: bob, json: { title: "Mine" } })).status).toBe(404);
  expect((await client.delete("/items/1", { headers: bob })).status).toBe(404);
  expect(await (await client.get("/items/1", { headers: ada })).json()).toMatchObject({ title: "Tea" });
});
