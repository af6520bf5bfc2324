import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { location, newCity, startFeed, tempFolder } from "../../examples/tracker/test/setup.js";
import { screenshot, useBrowser } from "../support/browser.js";
import { startRedis } from "../support/services.js";
import { COMMAND, eventually, launch, ROOT } from "./project.js";

const open = useBrowser();
const PHONE = { viewport: { width: 375, height: 760 }, deviceScaleFactor: 2, isMobile: true };

async function startTracker(settings = {}) {
  const env = {
    DATABASE_URL: `sqlite:${join(tempFolder(), "test.sqlite")}`,
    REDIS_URL: "",
    FEED_URL: undefined,
    ...settings,
  };
  const server = launch("npm", ["run", "tracker", "--", "--port", "0"], { cwd: ROOT, env });
  const [, url] = await server.until(/Serving at ([^\s,"]+)/);
  const work = () => launch(process.execPath, [COMMAND, "worker", "examples/tracker/main.ts"], { cwd: ROOT, env });
  return { url, work };
}

/** Waits for the page that shows `part`. Its text is there before its stylesheet and its script, so for those too. */
async function arrival(part) {
  await part.waitFor();
  await part.page().waitForLoadState();
}

const sync = (page) => page.getByRole("button", { name: "Sync data" }).click();
const notice = (page, text) => page.getByRole("status").filter({ hasText: text }).waitFor();
const firstRow = (page) => page.locator("tbody tr").first().locator("td").allTextContents();
const overflow = (page) =>
  page.evaluate(() => document.documentElement.scrollWidth - document.documentElement.clientWidth);

test("a visitor syncs the sample, filters and pages, on a desktop and on a phone", async () => {
  const { url } = await startTracker();
  const page = await open(url);
  await page.getByText("made-up sample").waitFor();
  await screenshot(page, "tracker-empty");
  await sync(page);
  await notice(page, "5 cities and 225 daily rows added or updated");
  await page.getByText("1–20 of 225").waitFor();
  expect(await page.locator("th").allTextContents()).toEqual([
    "City",
    "Date",
    "Confirmed",
    "Deaths",
    "Recovered",
    "Updated",
  ]);
  expect((await page.locator("polyline.confirmed").getAttribute("points")).split(" ")).toHaveLength(45);
  await screenshot(page, "tracker-synced", { fullPage: true });

  await page.getByLabel("City").selectOption("Copper Hills");
  await arrival(page.getByText("1–20 of 45"));
  await page.getByRole("link", { name: "Next" }).click();
  await arrival(page.getByText("21–40 of 45"));
  expect((await firstRow(page)).slice(0, 2)).toEqual(["Copper Hills", "2020-03-25"]);
  await page.getByRole("link", { name: "Last" }).click();
  await arrival(page.getByText("41–45 of 45"));
  await sync(page);
  await notice(page, "already up to date");

  const phone = await open(`${url}/coronavirus/?limit=4`, PHONE);
  await phone.getByRole("link", { name: "Next" }).click();
  await arrival(phone.getByText("5–8 of 225"));
  expect(await overflow(phone)).toBe(0);
  await screenshot(phone, "tracker-phone", { fullPage: true });
  for (const each of [page, phone]) expect([each.outside, each.errors]).toEqual([[], []]);
});

test("the page shows a sync's progress and why it failed, and hostile names stay text", async () => {
  const feed = await startFeed();
  const { url } = await startTracker({ FEED_URL: feed.url });
  const names = ["<script>document.title='x'</script>", "'; drop table data; --", "W".repeat(100)];
  feed.serve(...names.map((name) => location(name, { confirmed: [1, 2_000_000_000] })));
  const page = await open(url, { ...PHONE, colorScheme: "dark" });
  await sync(page);
  await notice(page, "3 cities and 6 daily rows");
  for (const name of names) {
    await page.getByLabel("City").selectOption(name);
    await arrival(page.getByRole("heading", { name, exact: true }));
    expect([await page.title(), (await firstRow(page))[0]]).toEqual([`${name} · COVID-19 tracker`, name]);
    expect([await page.locator("script").count(), await overflow(page)]).toEqual([1, 0]);
  }

  const asked = new Promise((resolve) => {
    feed.respond = (_, response) => resolve(response);
  });
  await sync(page);
  await notice(page, "Reading the feed");
  expect(await page.getByRole("progressbar").isVisible()).toBe(true);
  await page.getByLabel("City").selectOption(names[0]);
  await arrival(page.getByRole("heading", { name: names[0] }));
  await notice(page, "Reading the feed");
  await screenshot(page, "tracker-syncing");
  const twice = location("<img src=x>", {});
  (await asked).end(JSON.stringify({ locations: [twice, twice] }));
  await notice(page, 'Sync failed, and the data is unchanged. The feed is malformed: it lists "<img src=x>" twice.');
  await screenshot(page, "tracker-failed", { fullPage: true });
  expect([page.outside, page.errors]).toEqual([[], []]);
});

test("with Redis, a worker syncs into the server's SQLite file, and the page says when Redis is down", async () => {
  const redis = await startRedis();
  onTestFinished(() => redis.stop());
  const { url, work } = await startTracker({ REDIS_URL: redis.url });
  const page = await open(url);
  await sync(page);
  await notice(page, "Waiting for a worker");
  work();
  // The server keeps writing while the worker does.
  const statuses = new Set();
  let count = 0;
  await eventually(async () => {
    const init = {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify(newCity(`C${count++}`)),
    };
    statuses.add((await fetch(`${url}/coronavirus/create_city`, init)).status);
    return page.getByRole("status").textContent();
  }).toContain("225 daily rows added");
  expect(statuses).toEqual(new Set([200]));
  await redis.kill();
  await sync(page);
  await notice(page, "The sync could not be started. The task queue is unavailable.");
});

test("with SYNC_CRON the data comes unasked, and the page says when a visitor has asked too often", async () => {
  const { url } = await startTracker({ SYNC_CRON: "* * * * * *", SYNC_TIME_ZONE: "Europe/Oslo", SYNC_LIMIT: "1" });
  await eventually(async () => (await fetch(`${url}/coronavirus/get_cities`)).json()).toHaveLength(5);
  const page = await open(url);
  await sync(page);
  await notice(page, "already up to date");
  await sync(page);
  await notice(page, "The sync could not be started. Too Many Requests.");
  await screenshot(page, "tracker-limited");
});
