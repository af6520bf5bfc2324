import { dependency } from "typewell";
import { testClient } from "typewell/testing";
import { expect, onTestFinished, test } from "vitest";
import { app, exchangeRates } from "./main.js";

test("a price is converted to euros", async () => {
  const fixedRates = dependency(() => ({ euro: 0.5 }));
  const undo = app.override(exchangeRates, fixedRates);
  onTestFinished(undo);

  const response = await testClient(app).get("/price", { query: { dollars: 10 } });

  expect(await response.json()).toEqual({ euros: 5 });
});
