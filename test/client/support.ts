import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { transformSync } from "esbuild";
import { serve } from "typewell";
import { onTestFinished } from "vitest";
import { generateClient } from "../../src/client/generate.js";

/** What `typewell client` writes for an app. */
export const sourceOf = (app) => generateClient(app.runtime);

/** An app's generated module. */
export async function moduleOf(app) {
  const folder = mkdtempSync(join(tmpdir(), "typewell-client-"));
  const file = join(folder, "api.mjs");
  try {
    writeFileSync(file, transformSync(sourceOf(app), { loader: "ts" }).code);
    return await import(pathToFileURL(file).href);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** An app's client, which calls it in this process unless `options` say otherwise. */
export async function clientOf(app, options = {}) {
  onTestFinished(() => app.close());
  return (await moduleOf(app)).createClient({ fetch: app.fetch, ...options });
}

/** Serves an app on loopback until the test ends, and returns its URL. */
export async function urlOf(app) {
  const server = await serve(app, { port: 0, accessLog: false });
  onTestFinished(() => server.close());
  return server.url;
}

export async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}
