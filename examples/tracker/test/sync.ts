import { writeFileSync } from "node:fs";
import type { RequestListener, ServerResponse } from "node:http";
import { join } from "node:path";
import { sql } from "kysely";
import { expect, test, vi } from "vitest";
import { database } from "../dependencies.js";
import { app } from "../main.js";
import { SyncQueued } from "../models.js";
import { location, type NewDatabase, newCity, openTracker, startFeed, tempFolder } from "./setup.js";

/** The sync, on any database. */
export function testSync(newDatabase: NewDatabase): void {
  async function open() {
    const feed = await startFeed();
    const tracker = openTracker({ databaseUrl: await newDatabase(), feedUrl: feed.url, feedMaxBytes: 500_000 });
    return { ...tracker, feed, everything: async () => [await tracker.cities(), await tracker.days()] };
  }

  test("the route responds before the feed does, and a second request joins the same sync", async () => {
    const { feed, get, post, status, outcome } = await open();
    const asked = new Promise<[string | undefined, ServerResponse]>((resolve) => {
      feed.respond = (request, response) => resolve([request.url, response]);
    });
    const queued = SyncQueued.parse(await (await get("/sync_coronavirus_data/jhu")).json());
    const [url, response] = await asked;
    expect(url).toBe("/v2/locations?key=hunter2&source=jhu&country_code=CN&timelines=true");
    expect(await status(queued.task_id)).toMatchObject({ status: "running", note: "Reading the feed" });
    expect(await (await post("/sync_coronavirus_data/jhu")).json()).toEqual({ ...queued });
    response.end('{"locations":[]}');
    expect(await outcome(queued.task_id)).toMatchObject({ status: "succeeded", progress: 1 });
    expect((await get("/sync_coronavirus_data/jhu/unknown")).status).toBe(404);
    expect(await (await get("/")).text()).not.toContain("made-up");
  });

  test("a sync's events tell each step, and end with its outcome", async () => {
    const { feed, get, post } = await open();
    const asked = new Promise<ServerResponse>((resolve) => {
      feed.respond = (_, response) => resolve(response);
    });
    const { task_id } = SyncQueued.parse(await (await post("/sync_coronavirus_data/jhu")).json());
    const response = await asked;
    const events = await get(`/sync_coronavirus_data/jhu/${task_id}/events`);
    response.end(JSON.stringify({ locations: ["A", "B", "C"].map((name) => location(name, { confirmed: [1] })) }));
    const states = [...(await events.text()).matchAll(/^data: (.*)/gm)].map(([, data = ""]) => JSON.parse(data));
    const notes = new Set(states.map(({ note }) => note));
    expect([...notes]).toEqual(["Reading the feed", "Saving A", "Saving B", "Saving C"]);
    expect(states.at(-1)).toMatchObject({ status: "succeeded", result: { cities: 3 } });
    expect((await get("/sync_coronavirus_data/jhu/unknown/events")).status).toBe(404);
  });

  test("a client may ask for a sync 60 times a minute, and still read its status", async () => {
    const { get, post, outcome } = await open();
    const { task_id } = SyncQueued.parse(await (await get("/sync_coronavirus_data/jhu")).json());
    const responses = await Promise.all(Array.from({ length: 60 }, () => post("/sync_coronavirus_data/jhu")));
    expect(responses.map(({ status }) => status).filter((status) => status !== 200)).toEqual([429]);
    expect(await outcome(task_id)).toMatchObject({ id: task_id });
  });

  test("a HEAD request starts no sync", async () => {
    const { client } = await open();
    expect((await client.head("/coronavirus/sync_coronavirus_data/jhu")).status).toBe(405);
  });

  test("credentials in the feed's address are sent as Basic authentication", async () => {
    const feed = await startFeed();
    const { sync } = openTracker({
      databaseUrl: await newDatabase(),
      feedUrl: feed.url.replace("//", "//ada:p%40ss@"),
    });
    let sent: string | undefined;
    feed.respond = ({ headers }, response) => {
      sent = headers.authorization;
      response.end('{"locations":[]}');
    };
    expect([(await sync()).status, sent]).toEqual(["succeeded", `Basic ${btoa("ada:p@ss")}`]);
  });

  test("a count that the feed lacks is 0, and a country without provinces is a city", async () => {
    const { feed, sync, days, cities } = await open();
    feed.serve({ ...location("", { confirmed: [5, null], deaths: [1, 2, 3] }), country_population: null });
    await sync();
    expect(await cities()).toMatchObject([{ province: "Exampleland", country_population: 0 }]);
    expect(await days()).toMatchObject([
      { date: "2020-03-03", confirmed: 0, deaths: 3, recovered: 0 },
      { date: "2020-03-02", confirmed: 0, deaths: 2, recovered: 0 },
      { date: "2020-03-01", confirmed: 5, deaths: 1, recovered: 0 },
    ]);
  });

  test("a second sync changes nothing, and a later one only what differs", async () => {
    const { feed, sync, post, days, cities, everything } = await open();
    await post("/create_city", newCity("Own"));
    feed.serve(location("A", { confirmed: [1, 9] }));
    expect((await sync()).result).toEqual({ cities: 1, days: 2, changed_cities: 1, changed_days: 2 });
    const before = await everything();
    const [second, first] = await days();
    await vi.waitUntil(() => Date.now() > Number(first?.updated_at), { interval: 1 });
    expect((await sync()).result).toMatchObject({ changed_cities: 0, changed_days: 0 });
    expect(await everything()).toEqual(before);

    feed.serve({ ...location("A", { confirmed: [1, 7, 8] }), country_population: 5 });
    expect((await sync()).result).toMatchObject({ changed_cities: 1, changed_days: 2 });
    const after = await days();
    expect(after).toMatchObject([
      { confirmed: 8 },
      { id: second?.id, created_at: second?.created_at, confirmed: 7 },
      first,
    ]);
    expect(after[1]?.updated_at).not.toEqual(second?.updated_at);
    expect(await cities()).toMatchObject([{ province: "A", country_population: 5 }, { province: "Own" }]);
  });

  test("a city may have more days than a statement has parameters for", async () => {
    const { feed, sync, days } = await open();
    feed.serve(location("A", { confirmed: Array.from({ length: 5001 }, (_, at) => at) }));
    expect((await sync()).result?.changed_days).toBe(5001);
    expect(await days("skip=4999")).toMatchObject([{ confirmed: 1 }, { confirmed: 0 }]);
  });

  const good = location("A", { confirmed: [100] });
  const whole = JSON.stringify({ locations: [good] });
  const sending =
    (text: string): RequestListener =>
    (_, response) =>
      response.end(text);
  const ending = (bad: object) => sending(JSON.stringify({ locations: [good, bad] }));

  test.each<[string, RequestListener | undefined, RegExp]>([
    ["is down", undefined, /could not be reached \(\w+\)/],
    ["responds with 503", (_, response) => response.writeHead(503).end(whole), /status 503/],
    ["breaks off", (_, response) => response.write(whole.slice(0, 50), () => response.socket?.end()), /cut short/],
    ["ends early", sending(whole.slice(0, -2)), /malformed or cut short/],
    ["is a web page", sending("<html>"), /not JSON/],
    ["is oversized", sending(whole + " ".repeat(500_000)), /larger than 500000 bytes/],
    ["has another shape", sending("{}"), /malformed at locations: Field required/],
    ["has a count too large", ending(location("B", { deaths: [2 ** 31] })), /at locations\.1\.timelines\.deaths/],
    [
      "has its counts in another place",
      ending({ ...location("B", {}), timelines: { deaths: { "2020-01-22T00:00:00Z": 5 } } }),
      /at locations\.1\.timelines\.deaths: .*not under "timeline"/,
    ],
    ["has a NUL", ending(location("B\0", {})), /at locations\.1\.province/],
    ["lists a city twice", ending(good), /lists "A" twice/],
  ])("a feed that %s leaves the data as it was", async (_, respond, reason) => {
    const { feed, sync, everything } = await open();
    feed.serve(location("A", { confirmed: [1] }));
    await sync();
    const before = await everything();
    if (respond) feed.respond = respond;
    else await feed.close();
    const { status, error } = await sync();
    expect([status, error]).toEqual(["failed", expect.stringMatching(reason)]);
    expect(error).not.toContain("hunter2");
    expect(await everything()).toEqual(before);
  });

  test.each<[string, RequestListener]>([
    ["never responds", () => {}],
    ["stalls halfway", (_, response) => response.write("{")],
  ])("a feed that %s is given up", async (_, respond) => {
    const { url } = Object.assign(await startFeed(), { respond });
    const { sync } = openTracker({ databaseUrl: await newDatabase(), feedUrl: url, feedTimeout: 0.1 });
    expect((await sync()).error).toContain("too slow: it did not arrive within 0.1 seconds");
  });

  test("a failure at the last city undoes the earlier ones", async () => {
    const { feed, sync, everything } = await open();
    await app.resolve({ database }, ({ database }) =>
      sql`create unique index trap on data (confirmed)`.execute(database.writer),
    );
    feed.serve(location("A", { confirmed: [1] }), location("B", { confirmed: [1] }));
    expect(await sync()).toMatchObject({ note: "Saving B", error: expect.stringContaining("could not be saved") });
    expect(await everything()).toEqual([[], []]);
  });

  test("a feed may be a file, also as Windows saves it", async () => {
    const feedUrl = join(tempFolder(), "feed.json");
    const { sync } = openTracker({ databaseUrl: await newDatabase(), feedUrl });
    expect((await sync()).error).toBe("The feed's file could not be read (ENOENT). Check FEED_URL.");
    for (const encoding of ["utf8", "utf16le"] as const) {
      writeFileSync(feedUrl, `\ufeff${whole}\r\n`, encoding);
      expect((await sync()).result).toMatchObject({ cities: 1, days: 1 });
    }
  });
}
