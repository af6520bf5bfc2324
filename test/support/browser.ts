import { existsSync, mkdirSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, onTestFinished } from "vitest";

function findChromium() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const candidates = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
    folders.map((folder) => join(folder, name)),
  );
  const found = process.env.CHROMIUM ?? candidates.find(existsSync);
  if (!found) throw new Error("Install Chromium, or set CHROMIUM to a browser's path.");
  return found;
}

/**
 * Starts Chromium for a test file, and gives `open(url, options)`. The page can reach loopback only: what else it asks
 * for is refused and listed in `page.outside`, and its uncaught errors in `page.errors`.
 */
export function useBrowser() {
  let browser: Awaited<ReturnType<typeof chromium.launch>>;
  beforeAll(async () => {
    const args = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"];
    browser = await chromium.launch({ executablePath: findChromium(), args });
  });
  afterAll(() => browser?.close());
  return async (url, options = {}) => {
    const context = await browser.newContext({ viewport: { width: 1280, height: 900 }, ...options });
    onTestFinished(() => context.close());
    const page = Object.assign(await context.newPage(), { outside: [], errors: [] });
    await context.route(
      ({ hostname, protocol }) => protocol.startsWith("http") && !["127.0.0.1", "localhost"].includes(hostname),
      (route) => {
        page.outside.push(route.request().url());
        return route.abort();
      },
    );
    page.on("pageerror", (error) => page.errors.push(error.message));
    await page.goto(url);
    return page;
  };
}

/** Saves a picture under screenshots/, which git ignores. */
export function screenshot(page, name, options = {}) {
  mkdirSync("screenshots", { recursive: true });
  return page.screenshot({ path: `screenshots/${name}.png`, ...options });
}
