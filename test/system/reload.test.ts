import { renameSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { appWith, eventually, get, json, project } from "./project.js";

const MAIN = appWith(`import { word } from "./lib/word.js";
interface Shape { that: "moves the lines below" }
app.get("/", () => word + (process.env.SUFFIX ?? ""));
app.get("/fail", (): never => {
  throw new Error("On purpose");
});
app.get("/spin", () => { console.log("spinning"); for (;;); });
app.onShutdown(() => console.log("cleaned up"));`);
const word = (text) => `export const word: string = "${text}";`;
const shop = (files) => project({ "main.ts": MAIN, "lib/word.ts": word("one"), ...files });
const answerAt = (url) => eventually(() => json(url).catch(String));

test("dev restarts on a change, survives a syntax error, and recovers at the next save", async () => {
  const { serve, write, folder } = shop();
  const server = await serve("dev main.ts");
  write("lib/word.ts", word("two"));
  await server.until(/lib.word.ts changed[\s\S]*cleaned up[\s\S]*Reloaded/);
  expect(await json(server.url)).toBe("two");

  write("lib/word.ts", "export const = ;");
  await server.until(/word.ts:1:13[\s\S]*Waiting for a change/);
  write("lib/saving", word("three"));
  renameSync(join(folder, "lib/saving"), join(folder, "lib/word.ts"));
  await answerAt(server.url).toBe("three");

  write("new/deep/word.ts", word("four"));
  write("lib/word.ts", 'export * from "../new/deep/word.js";');
  await answerAt(server.url).toBe("four");
  write("new/deep/word.ts", word("five"));
  await answerAt(server.url).toBe("five");

  server.signalGroup("SIGINT");
  expect((await server.ended).status).toBe(0);
});

test("dev waits for a fix when the first start fails, and can be stopped meanwhile", async () => {
  const { typewell, write } = shop({ "lib/word.ts": "export const = ;" });
  const [fixed, stopped] = [typewell("dev --port 0"), typewell("dev --port 0")];
  await Promise.all([fixed, stopped].map(({ until }) => until("Waiting for a change")));
  expect((await stopped.stop()).status).toBe(0);
  write("lib/word.ts", word("fixed"));
  expect(await json((await fixed.until(/Serving at ([^,]+)/))[1])).toBe("fixed");
});

test("dev has debug on, coloured logs, and stacks that point into the source", async () => {
  const server = await shop().serve("dev", { FORCE_COLOR: "1", NO_COLOR: undefined });
  expect((await get(`${server.url}/fail`)).body).toMatch(/On purpose\n.*main.ts:7:9/);
  await server.until("GET /fail \u001b\\[31m500");
  expect(server.seen.stdout).toMatch(/main.ts:7:9/);
  expect(server.logs()).toEqual([]);
});

test("run keeps the stack from the client", async () => {
  const server = await shop().serve("run");
  expect((await get(`${server.url}/fail`)).body).toBe("Internal Server Error");
  await server.until(/"stack":"Error: On purpose[^"]*main.ts:7:9/);
});

test("run --reload watches only the sources in --reload-dir, and the --env-file", async () => {
  const { serve, write } = shop({ vars: "SUFFIX=!" });
  const server = await serve("run --reload --reload-dir lib --env-file vars");
  write("lib/word.ts", word("two"));
  for (const name of ["other.ts", "lib/data.json", "lib/node_modules/a/index.js", "lib/.cache/a.ts"]) write(name, "");
  await answerAt(server.url).toBe("two!");
  write("vars", "SUFFIX=?");
  await answerAt(server.url).toBe("two?");
  const changes = server.logs().flatMap(({ msg }) => (msg.endsWith(" changed") ? msg : []));
  expect(new Set(changes)).toEqual(new Set(["lib/word.ts changed", "vars changed"]));
});

test("dev replaces a process that is stuck in a loop", async () => {
  const { serve, write } = shop();
  const server = await serve("dev");
  const stuck = get(`${server.url}/spin`).catch(String);
  await server.until("spinning");
  write("lib/word.ts", word("two"));
  await server.until("Reloaded");
  expect([await json(server.url), await stuck]).toEqual(["two", "Error: socket hang up"]);
});

test("dev says so when the app ends itself with status 0, but not at Ctrl-C", async () => {
  const { serve } = project({ "main.js": appWith('app.get("/", () => process.exit(0));') });
  const [ending, stopped] = await Promise.all([serve("dev"), serve("dev")]);
  await get(ending.url).catch(() => {});
  await ending.until("ended with status 0. Waiting for a change");
  stopped.signalGroup("SIGINT");
  expect((await stopped.ended).stdout).not.toContain("Waiting");
});

test("no request that arrives during a restart is left hanging", async () => {
  const source = (version) => appWith(`app.get("/", () => ${version});`);
  const { serve, write } = project({ "main.js": source(0) });
  const { url } = await serve("dev --no-access-log");
  async function askUntil(version) {
    for (let tries = 0; tries < 50_000; tries++) {
      const answer = await json(url).catch(() => sleep(10));
      if (answer === version) return answer;
    }
  }
  for (const version of [1, 2, 3, 4, 5]) {
    write("main.js", source(version));
    expect(await Promise.all(Array.from({ length: 8 }, () => askUntil(version)))).toEqual(Array(8).fill(version));
  }
});
