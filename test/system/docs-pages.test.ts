import { App, serve } from "typewell";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { app } from "../../examples/tour/main.js";
import { screenshot, useBrowser } from "../support/browser.js";

const open = useBrowser();
let server: Awaited<ReturnType<typeof serve>>;
beforeAll(async () => {
  server = await serve(app, { port: 0, accessLog: false });
});
afterAll(() => server.close());

test("with no network, Try it out in /docs sends a request and shows the answer", async () => {
  const page = await open(`${server.url}/docs`, { viewport: { width: 1100, height: 900 } });
  await page.getByRole("heading", { name: /^Tour/ }).waitFor();
  await screenshot(page, "docs-top");
  const operation = page.locator("#operations-bodies-postBodiesItems");
  await operation.locator(".opblock-summary-control").click();
  await operation.getByRole("button", { name: "Try it out" }).click();
  await operation.locator("textarea").fill('{"name": "Tea", "price": "4.5"}');
  await operation.getByRole("button", { name: "Execute" }).click();
  const answer = operation.locator(".live-responses-table tbody");
  expect(await answer.locator(".response-col_status").innerText()).toBe("200");
  expect(JSON.parse(await answer.locator(".highlight-code pre").innerText())).toMatchObject({
    name: "Tea",
    price: 4.5,
    total: 15,
  });
  await screenshot(operation, "docs-try-it-out");
  expect([page.outside, page.errors]).toEqual([[], []]);
});

test("with no network, /redoc shows the operations and their models", async () => {
  const page = await open(`${server.url}/redoc#tag/bodies/operation/putBodiesEmbedded`);
  await page.getByRole("heading", { name: "Find a city" }).waitFor();
  expect(await page.locator("redoc").textContent()).toContain("One to ten");
  await screenshot(page, "redoc");
  expect([page.outside, page.errors]).toEqual([[], []]);
});

test("swaggerUi configures /docs, and its text stays text", async () => {
  const filter = "</script><script>window.escaped = true</script>";
  const configured = new App({ swaggerUi: { deepLinking: false, filter } });
  configured.get("/", () => {});
  const { url, close } = await serve(configured, { port: 0, accessLog: false });
  onTestFinished(() => close());
  const page = await open(`${url}/docs`);
  expect(await page.getByPlaceholder("Filter by tag").inputValue()).toBe(filter);
  expect(await page.evaluate("[ui.getConfigs().deepLinking, window.escaped]")).toEqual([false, undefined]);
  expect([page.outside, page.errors]).toEqual([[], []]);
});
