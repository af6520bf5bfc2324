import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { serve } from "typewell";
import { afterAll, beforeAll, expect, test } from "vitest";
import { app } from "../../examples/tour/main.js";

const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const recorded = (name) => JSON.parse(readFileSync(here(name), "utf8"));

let server: Awaited<ReturnType<typeof serve>>;
beforeAll(async () => {
  server = await serve(app, { port: 0, accessLog: false });
});
afterAll(() => server.close());

const replay = (script, ...options) =>
  new Promise((resolve) =>
    execFile(process.execPath, [here(script), `${server.port}`, ...options], (_, report) => resolve(report)),
  );

test.each(["http-cases.json", "http-cases-more.json"])("the tour answers as FastAPI does in %s", async (file) => {
  expect(await replay("replay-http.mjs", "--cases", here(file))).toContain(
    `\n${recorded(file).length} passed, 0 failed`,
  );
});

test("the tour's document describes each operation as FastAPI's does", async () => {
  const { paths, webhooks } = recorded("openapi.json");
  const operations = Object.values({ ...paths, webhooks }).flatMap(Object.keys);
  expect(await replay("replay-openapi.mjs")).toContain(`\n${operations.length} passed, 0 failed`);
});
