import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { dependency, type Input, type Logger, t } from "typewell";
import { testClient } from "typewell/testing";
import { onTestFinished, vi } from "vitest";
import { app } from "../main.js";
import { City, Day, SyncQueued, SyncStatus } from "../models.js";
import { config, Settings } from "../settings.js";

// The queue is made on import, before an override could reach it. Tests must not use a developer's Redis or schedule.
vi.hoisted(() => {
  Object.assign(process.env, { REDIS_URL: "", SYNC_CRON: "", SYNC_LIMIT: "60" });
});

/** Gives the URL of an empty database, for one test. */
export type NewDatabase = () => Promise<string> | string;

export function tempFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "tracker-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export const newSqlite: NewDatabase = () => `sqlite:${join(tempFolder(), "test.sqlite")}`;

/** The tracker with these settings, until the test ends. */
export function openTracker(values: Input<typeof Settings>) {
  const undo = app.override(
    config,
    dependency(() => new Settings(values), { scope: "app" }),
  );
  // Some tests make a sync fail, which is logged.
  const logged = vi.spyOn(app.log, "child").mockReturnValue(SILENT);
  const client = testClient(app);
  onTestFinished(async () => {
    await client.close();
    logged.mockRestore();
    undo();
  });
  const get = (path: string) => client.get(`/coronavirus${path}`);
  const post = (path: string, json?: unknown) => client.post(`/coronavirus${path}`, { json });
  const read = async (path: string) => (await get(path)).json();
  const status = async (id: string) => SyncStatus.parse(await read(`/sync_coronavirus_data/jhu/${id}`));
  async function outcome(id: string) {
    const hasEnded = async () => ["succeeded", "failed"].includes((await status(id)).status);
    await vi.waitUntil(hasEnded, { timeout: 25_000, interval: 5 });
    return status(id);
  }
  return {
    client,
    get,
    post,
    status,
    outcome,
    cities: async (query = "") => t.array(City).parse(await read(`/get_cities?${query}`)),
    days: async (query = "") => t.array(Day).parse(await read(`/get_data?${query}`)),
    sync: async () => outcome(SyncQueued.parse(await (await post("/sync_coronavirus_data/jhu")).json()).task_id),
  };
}

const SILENT: Logger = { debug() {}, info() {}, warn() {}, error() {}, child: () => SILENT };

export const statusAndBody = async (response: Response) => [response.status, await response.json()];

export const newCity = (province: string, country_code = "XX") => ({
  province,
  country: "Exampleland",
  country_code,
  country_population: 8_000_000_000,
});

/** A location of a feed. Each list holds the counts from 1 March 2020 on. */
export function location(province: string, counts: Record<string, (number | null)[]>) {
  const dayOf = (at: number) => new Date(Date.UTC(2020, 2, 1 + at)).toISOString().replace(".000", "");
  const timelines = Object.entries(counts).map(([name, list]) => [
    name,
    { timeline: Object.fromEntries(list.map((count, at) => [dayOf(at), count])) },
  ]);
  return { ...newCity(province), timelines: Object.fromEntries(timelines) };
}

/** A feed on loopback. The test says how it responds, and may change that. */
export async function startFeed() {
  const server = createServer((request, response) => feed.respond(request, response)).listen(0, "127.0.0.1");
  const close = () => new Promise((closed) => server.close(closed).closeAllConnections());
  onTestFinished(async () => void (await close()));
  await once(server, "listening");
  const feed = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/v2/locations?key=hunter2`,
    close,
    respond: ((_, response) => response.writeHead(404).end()) as RequestListener,
    serve(...locations: object[]) {
      feed.respond = (_, response) => response.end(JSON.stringify({ locations }));
    },
  };
  return feed;
}
