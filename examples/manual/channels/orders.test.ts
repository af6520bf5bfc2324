import { testClient } from "typewell/testing";
import { expect, test } from "vitest";
import { app } from "./orders.js";

test("a shop's stream gets its own orders", async () => {
  const client = testClient(app);
  const events = (await client.get("/shops/oslo/orders")).body?.pipeThrough(new TextDecoderStream()).getReader();

  await client.post("/shops/bergen/orders", { json: { item: "Umbrella" } });
  await client.post("/shops/oslo/orders", { json: { item: "Skis" } });

  expect((await events?.read())?.value).toBe('data: {"item":"Skis"}\n\n');
  await client.close();
});
