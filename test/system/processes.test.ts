import { readdirSync, readFileSync } from "node:fs";
import { Agent } from "node:http";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { dial, head, openSocket } from "../server/support.js";
import { appWith, eventually, get, json, project } from "./project.js";

/** It notes in a file when each request's handler begins, and when its background task has run. */
const WORKING = appWith(`
import { appendFileSync, existsSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { version } from "./version.js";
const note = (...words) => appendFileSync("notes", words.join(" ") + "\\n");
app.onStartup(() => { if (existsSync("broken")) throw new Error("A bad release"); console.log("up", process.pid); });
app.onShutdown(() => console.log("down", process.pid));
app.get("/", () => ({ pid: process.pid, version }));
app.post("/work/{id}", async ({ id }, { background }) => {
  note("begun", id, process.pid);
  await sleep(20);
  background(() => sleep(20).then(() => note("task", id, process.pid)));
  return { pid: process.pid, version };
});
app.get("/hang", () => { console.log("hanging"); return new Promise(() => {}); });
app.get("/spin", () => { console.log("hanging"); for (const end = Date.now() + 120_000; Date.now() < end; ); });
app.get("/events", { format: "sse" }, async function* () { for (;;) yield await sleep(10, 1); });
app.get("/lines", async function* () { for (;;) yield await sleep(10, 1); });
app.websocket("/ws", async (_, socket) => { for await (const message of socket) socket.send(message); });`);

const working = () => project({ "main.js": WORKING, "version.js": "export const version = 1;", notes: "" });

const pidsThatWent = (way, { seen }) =>
  [...seen.stdout.matchAll(new RegExp(`^${way} (\\d+)`, "gm"))].map(([, pid]) => +pid);

function notesOf(kind, { folder }) {
  const lines = readFileSync(join(folder, "notes"), "utf8").split("\n");
  return new Map(
    lines.map((line) => line.split(" ")).flatMap(([word, id, pid]) => (word === kind ? [[+id, +pid]] : [])),
  );
}

function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

const CLIENTS = 16;
const MOST_REQUESTS = 20_000;

/** Clients that send one request after another, half of them on kept connections, until the port is closed. */
function load(url) {
  const agent = new Agent({ keepAlive: true });
  const answered = new Map();
  const failed = [];
  let sent = 0;
  let isStopped = false;
  async function client(_, at) {
    while (!isStopped && sent < MOST_REQUESTS) {
      const id = sent++;
      try {
        const options = { method: "POST", agent: at % 2 ? agent : false };
        answered.set(id, await json(`${url}/work/${id}`, options));
      } catch ({ code }) {
        failed.push(id);
        if (code === "ECONNREFUSED") return;
      }
    }
  }
  const clients = Promise.all(Array.from({ length: CLIENTS }, client));
  async function stop() {
    isStopped = true;
    await clients;
    agent.destroy();
  }
  onTestFinished(stop);
  const more = (count) => eventually(() => answered.size).toBeGreaterThan(answered.size + count);
  return { answered, failed, stop, more };
}

describe("under load", () => {
  test.for(["", "--workers 2"])("SIGTERM %s loses no request that had begun", async (workers, { annotate }) => {
    const shop = working();
    const server = await shop.serve(`run ${workers}`);
    const { answered, stop, more } = load(server.url);
    await more(200);
    expect((await server.stop()).status).toBe(0);
    await stop();
    const begun = [...notesOf("begun", shop).keys()].sort();
    expect([...answered.keys()].sort()).toEqual(begun);
    expect([...notesOf("task", shop).keys()].sort()).toEqual(begun);
    expect(server.logs().filter(({ msg }) => msg === "request")).toHaveLength(begun.length);
    expect(pidsThatWent("down", server).sort()).toEqual(pidsThatWent("up", server).sort());
    await annotate(`${begun.length} begun and answered`);
  });

  test("SIGHUP replaces the workers one at a time, and no request that had begun is lost", async ({ annotate }) => {
    const shop = working();
    const server = await shop.serve("run --workers 2 --no-access-log");
    const { answered, failed, stop, more } = load(server.url);
    await more(100);
    shop.write("version.js", "export const version = 2;");
    server.signal("SIGHUP");
    await server.until("have been replaced");
    await more(100);
    await stop();
    expect(server.seen.stdout.match(/^(up|down)/gm).join(" ")).toBe("up up up down up down");
    expect([...answered.values()].slice(-50).map(({ version }) => version)).toEqual(Array(50).fill(2));
    expect([...answered.keys()].sort()).toEqual([...notesOf("begun", shop).keys()].sort());
    expect((await server.stop()).status).toBe(0);
    expect(notesOf("task", shop).size).toBe(answered.size);
    await annotate(`${answered.size} answered, ${failed.length} failed`);
  });

  test("a worker that is killed loses only its own requests, and is replaced", async ({ annotate }) => {
    const shop = working();
    const server = await shop.serve("run --no-access-log", { WEB_CONCURRENCY: "2" });
    const { answered, failed, stop, more } = load(server.url);
    await more(100);
    const [victim] = pidsThatWent("up", server);
    process.kill(victim, "SIGKILL");
    await eventually(() => new Set([...answered.values()].map(({ pid }) => pid)).size).toBe(3);
    await stop();
    const lostBy = [...notesOf("begun", shop)].flatMap(([id, pid]) => (answered.has(id) ? [] : pid));
    expect(lostBy.filter((pid) => pid !== victim)).toEqual([]);
    expect(failed.length).toBeLessThanOrEqual(2 * CLIENTS);
    expect(server.logs()).toContainEqual(
      expect.objectContaining({ worker: victim, msg: expect.stringContaining("SIGKILL") }),
    );
    await annotate(`${answered.size} answered, ${failed.length} failed, ${lostBy.length} of them begun`);
  });
});

describe("workers", () => {
  test("a crash loop backs off, and ends when the fault does", async () => {
    const shop = working();
    const server = await shop.serve("run --workers 1");
    shop.write("version.js", 'throw new Error("A bad release"); export const version = 2;');
    process.kill((await json(server.url)).pid, "SIGKILL");
    await server.until("will be replaced", 4);
    shop.write("version.js", "export const version = 3;");
    const deaths = server.logs().filter(({ level }) => level === "error");
    expect(deaths.map(({ delayMs }) => delayMs).slice(0, 4)).toEqual([0, 250, 500, 1000]);
    expect(deaths[1].why).toContain("A bad release");
    await eventually(() => json(server.url).catch(String)).toMatchObject({ version: 3 });
  });

  test("after SIGHUP with a release that does not start, the old workers serve on", async () => {
    const shop = working();
    const server = await shop.serve("run --workers 2");
    shop.write("broken", "");
    server.signalGroup("SIGHUP");
    await server.until("the old ones stay");
    expect(pidsThatWent("up", server)).toContain((await json(server.url)).pid);
    expect(pidsThatWent("down", server)).toEqual([]);
  });

  test("SIGHUP gives up a new worker that hangs at its start, and tries again", async () => {
    const shop = working();
    const server = await shop.serve("run --workers 1");
    shop.write(
      "version.js",
      'console.log("stuck"); export const version = await new Promise(() => setInterval(() => {}, 1e3));',
    );
    server.signal("SIGHUP");
    await server.until("stuck");
    shop.write("version.js", "export const version = 3;");
    server.signal("SIGHUP");
    await server.until("have been replaced");
    expect((await json(server.url)).version).toBe(3);
    const { worker } = server.logs().find(({ msg }) => msg.includes("given up"));
    await eventually(() => isRunning(worker)).toBe(false);
  });

  test("SIGHUP ends the back-off of a crash loop", async () => {
    const shop = working();
    const server = await shop.serve("run --workers 1");
    shop.write("version.js", 'throw new Error("A bad release"); export const version = 2;');
    process.kill((await json(server.url)).pid, "SIGKILL");
    await server.until('"delayMs":2000');
    shop.write("version.js", "export const version = 3;");
    server.signal("SIGHUP");
    await server.until("have been replaced");
    expect((await json(server.url)).version).toBe(3);
  });

  test("a connection that was on its way to a worker that dies is closed, not left hanging", async () => {
    const server = await working().serve("run --workers 2");
    const [victim, survivor] = pidsThatWent("up", server);
    process.kill(victim, "SIGSTOP");
    const answers = [];
    const asking = [1, 2, 3].map(() =>
      json(server.url)
        .catch(({ code }) => code)
        .then((each) => answers.push(each)),
    );
    await eventually(() => answers.length).toBe(2);
    process.kill(victim, "SIGKILL");
    await Promise.all(asking);
    expect(answers).toEqual([{ pid: survivor, version: 1 }, { pid: survivor, version: 1 }, "ECONNRESET"]);
  });

  test.each(["/hang", "/spin"])("none outlives a parent that is killed during %s", async (path) => {
    const server = await working().serve("run --workers 2");
    const { ended } = await dial(server, head(`GET ${path}`));
    await server.until("hanging");
    // The output closes only when the last process that shares it has ended.
    expect((await server.stop("SIGKILL")).status).toBe("SIGKILL");
    expect(await ended).toBe("");
  });

  test("work that is cut off in a worker makes the exit status 1", async () => {
    const server = await working().serve("run --workers 2 --timeout-graceful-shutdown 0.1");
    await dial(server, head("GET /hang"));
    await server.until("hanging");
    expect((await server.stop()).status).toBe(1);
    expect(pidsThatWent("down", server)).toHaveLength(2);
  });
});

test("an upload that a shutdown cuts off leaves no file behind", async () => {
  const shop = project({
    "main.js": appWith(`import { t } from "typewell";
    app.post("/", { params: { file: t.file() }, limits: { multipartMemory: 0 } }, () => {
      console.log("hanging");
      return new Promise(() => {});
    });`),
    "uploads/.keep": "",
  });
  const uploads = join(shop.folder, "uploads");
  const server = await shop.serve("run --timeout-graceful-shutdown 0.1", { TMPDIR: uploads });
  const body = new FormData();
  body.set("file", new File(["text"], "a.txt"));
  fetch(server.url, { method: "POST", body }).catch(() => {});
  await server.until("hanging");
  const spooled = () => readdirSync(uploads).filter((name) => name.startsWith("typewell-"));
  expect(spooled()).toHaveLength(1);
  expect((await server.stop()).status).toBe(1);
  expect(spooled()).toEqual([]);
});

describe("signals", () => {
  test.each(["", "--workers 2"])("Ctrl-C %s ends endless streams and WebSockets, with status 0", async (workers) => {
    const server = await working().serve(`run ${workers}`);
    const [events, lines] = await Promise.all([fetch(`${server.url}/events`), fetch(`${server.url}/lines`)]);
    const { closed } = await openSocket(`${server.url}/ws`);
    server.signalGroup("SIGINT");
    expect(await events.text()).toMatch(/^(data: 1\n\n)*$/);
    expect(await closed).toBe(1001);
    await expect(lines.text()).rejects.toThrow();
    expect((await server.ended).status).toBe(0);
  });

  test.each(["", "--workers 2"])("Ctrl-C again %s does not wait for a request", async (workers) => {
    const server = await working().serve(`run --timeout-graceful-shutdown 600 ${workers}`);
    await dial(server, head("GET /hang"));
    await server.until("hanging");
    const impatience = setInterval(() => server.signal("SIGINT"), 200);
    expect((await server.ended.finally(() => clearInterval(impatience))).status).toBe(1);
  });

  test("a shutdown hook that fails makes the exit status 1", async () => {
    const server = await project({
      "main.js": appWith('app.onShutdown(() => Promise.reject(new Error("Stuck")));'),
    }).serve("run");
    expect(await server.stop()).toMatchObject({ status: 1, stdout: expect.stringContaining("Stuck") });
  });
});

test("no rejected promise ends the process", async () => {
  const places = ["handler", "middleware", "stream", "task", "stray", "socket"];
  const server = await project({
    "main.js": appWith(`const fail = (place) => Promise.reject(new Error("in the " + place));
      app.use((ctx, next) => (ctx.request.path === "/middleware" ? fail("middleware") : next()));
      app.get("/", () => "alive");
      app.get("/handler", () => fail("handler"));
      app.get("/stream", async function* () { yield 1; await fail("stream"); });
      app.get("/task", (_, { background }) => background(fail, "task"));
      app.get("/stray", () => void fail("stray"));
      app.websocket("/socket", () => fail("socket"));`),
  }).serve("run");
  for (const place of places) await get(`${server.url}/${place}`).catch(() => {});
  expect(await (await openSocket(`${server.url}/socket`)).closed).toBe(1011);
  for (const place of places) await server.until(`"message":"in the ${place}"`);
  expect(await json(server.url)).toBe("alive");
  expect((await server.stop()).status).toBe(0);
});

test("an endless stream to a fast client leaves other requests their turn", async () => {
  const endless = 'app.get("/", () => "alive"); app.get("/endless", function* () { for (;;) yield 1; });';
  const { serve, node } = project({ "main.js": appWith(endless) });
  const { url } = await serve("run");
  await node(["-e", `http.get("${url}/endless", (answer) => console.log("reading", !!answer.resume()))`]).until(
    "reading",
  );
  expect(await json(url)).toBe("alive");
});

describe("serve() in a script", () => {
  async function script(lines) {
    const shop = working();
    shop.write("start.js", `import { serve } from "typewell";\n${lines}\nconsole.log("at", server.url);`);
    const running = shop.node(["start.js"]);
    return { ...shop, ...running, url: (await running.until(/at (http\S+)/))[1] };
  }

  test("closes its app on SIGTERM, and exits", async () => {
    const server = await script('const server = await serve("main:app", { port: 0 }); setInterval(() => {}, 1000);');
    expect((await server.stop()).status).toBe(0);
    expect(pidsThatWent("down", server)).toEqual([server.pid]);
  });

  test("leaves the exit to the script's own listener", async () => {
    const server = await script(`
      process.once("SIGTERM", () => server.close().then(() => setTimeout(() => process.exit(7), 100)));
      const server = await serve("main:app", { port: 0 });`);
    expect((await server.stop()).status).toBe(7);
  });

  test("runs workers, and lets the script end after close()", async () => {
    const server = await script(`const server = await serve("main.js:app", { port: 0, workers: 2 });
      process.on("SIGUSR2", () => server.close());`);
    const pids = new Set();
    await eventually(async () => pids.add((await json(server.url)).pid).size).toBe(2);
    expect((await server.stop("SIGUSR2")).status).toBe(0);
    expect(new Set(pidsThatWent("down", server))).toEqual(pids);
  });

  test.each(["reload: true", 'reloadDir: "."'])("reloads with %s", async (option) => {
    const server = await script(`const server = await serve("main.js", { port: 0, ${option} });`);
    server.write("version.js", "export const version = 2;");
    await eventually(() => json(server.url).catch(String)).toMatchObject({ version: 2 });
  });
});

test.each([
  ["exits", "process.exit()"],
  ["crashes", '{ throw new Error("A bug"); }'],
])("a response that is ready is sent, though the process %s in the same turn", async (_, action) => {
  const route = `app.get("/", () => (process.nextTick(() => ${action}), "sent"));`;
  const { url } = await project({ "main.js": appWith(route) }).serve("run main.js");
  expect(await json(url)).toBe("sent");
});

test.each(["before", "after"])(
  "a server responds under node:test's fake timers, enabled %s it starts",
  async (when) => {
    const enable = 'mock.timers.enable({ apis: ["setImmediate"] });';
    const script = `import { mock } from "node:test";
    import { App, serve } from "typewell";
    const app = new App();
    app.get("/", () => "sent");
    ${when === "before" ? enable : ""}
    const { url } = await serve(app, { port: 0, accessLog: false });
    ${when === "after" ? enable : ""}
    console.log("Ready at", url);`;
    const [, url] = await project({ "main.js": script })
      .node(["main.js"])
      .until(/Ready at (\S+)/);
    expect(await json(url)).toBe("sent");
  },
);
