import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { appWith, eventually, get, json, project } from "./project.js";

/** An app that takes a lock, and then waits for a second dependency. */
const waitingFor = (promise) =>
  appWith(`import { dependency } from "typewell";
  const lock = dependency(async function* () {
    try { yield 1; } finally { console.log("released"); }
  }, { scope: "app" });
  const slow = dependency(() => { const waited = ${promise}; console.log("waiting"); return waited; }, { scope: "app" });
  app.get("/", { params: { lock, slow } }, () => 1);
  app.onShutdown(() => console.log("shut down"));`);
const FOR_EVER = "new Promise(() => setInterval(() => {}, 1000))";
const SERVE = 'import { serve } from "typewell";\n';

describe("SIGTERM during the start", () => {
  test.each(["", "--workers 1", "--reload --timeout-graceful-shutdown 0.1"])(
    "closes the dependencies that are open, when it hangs %s",
    async (flags) => {
      const server = project({ "main.js": waitingFor(FOR_EVER) }).typewell(`run --port 0 ${flags}`);
      await server.until("waiting");
      const { status, stdout } = await server.stop();
      expect([status, stdout]).toEqual([0, expect.stringMatching(/given up.*\nreleased\n$/)]);
    },
  );

  test("lets one that is about to end do so, and shuts down as usual", async () => {
    const signalled = `Promise.race([${FOR_EVER}, new Promise((resolve) => process.once("SIGTERM", resolve))])`;
    const server = project({ "main.js": waitingFor(signalled) }).typewell("run --port 0");
    await server.until("waiting");
    expect(await server.stop()).toMatchObject({ status: 0, stdout: "waiting\nshut down\nreleased\n" });
  });

  test("closes them under serve too", async () => {
    const script = project({ "main.js": `${waitingFor(FOR_EVER)}${SERVE}await serve(app, { port: 0 });` }).node([
      "main.js",
    ]);
    await script.until("waiting");
    expect(await script.stop()).toMatchObject({ status: 0, stdout: expect.stringContaining("released") });
  });

  // A container's first process does not get a signal for which it has no listener.
  test.each(["run --port 0", "worker"])("is heard while %s loads the file", async (line) => {
    const server = project({ "main.js": `console.log("loading"); await ${FOR_EVER};` }).typewell(line);
    await server.until("loading");
    expect((await server.stop()).status).toBe(0);
  });
});

describe("a start that cannot end", () => {
  const FILES = {
    "never.js": waitingFor("new Promise(() => {})"),
    "top.js": appWith("await new Promise(() => {});"),
    "self.js": appWith(`${SERVE}await serve("self.js:app", { port: 0 });`),
    "serves.js": appWith(`${SERVE}app.onStartup(() => console.log("started")); await serve(app, { port: 0 });`),
    "hasty.js": appWith(`${SERVE}app.onStartup(() => console.log("started")); serve(app, { port: 0 });`),
    "start.js": `${SERVE}await serve("serves.js", { port: 0 });`,
  };

  test("is explained, and what it has opened is closed", async () => {
    expect(await project(FILES).typewell("run never.js --port 0").ended).toEqual({
      status: 1,
      stdout: "waiting\nreleased\n",
      stderr: expect.stringMatching(/onStartup hook .* nothing is left to settle/),
    });
  });

  test("is logged where the process lives on", async () => {
    await project(FILES).typewell("dev never.js --port 0").until("has not started .* onStartup hook");
  });

  test.each([
    ["run top.js", /^top.js never finishes loading/],
    ["routes top.js", /^top.js never finishes loading/],
    ["run serves.js", /^serves.js calls serve while/],
    ["run hasty.js", /^hasty.js calls serve while/],
    ["dev serves.js", /^serves.js calls serve while/],
    ["routes serves.js", /^serves.js calls serve while/],
    ["self.js", /self.js never finishes loading.* its own name/],
    ["start.js", /serves.js calls serve while/],
  ])("%s says why", async (line, message) => {
    const { typewell, node } = project(FILES);
    const { ended } = line.includes(" ") ? typewell(line, { PORT: "0" }) : node([line]);
    expect(await ended).toEqual({ status: 1, stdout: "", stderr: expect.stringMatching(message) });
  });

  test("is not suspected of a script that starts a server while another's file loads", async () => {
    const { node } = project({
      "main.js": appWith("await new Promise((resolve) => process.emit('loading', resolve));"),
      "start.js":
        appWith(`${SERVE}process.on("loading", (goOn) => setImmediate(async () => goOn((await serve(app, { port: 0 })).close())));
        await (await serve("main.js", { port: 0 })).close();`),
    });
    expect(await node(["start.js"]).ended).toMatchObject({ status: 0, stderr: "" });
  });
});

describe("SIGHUP without workers", () => {
  const MAIN = appWith(`app.get("/", () => process.pid);
    app.get("/spin", () => { console.log("spinning"); for (;;); });
    app.onShutdown(() => console.log("shut down"));`);

  test.each(["run", "dev"])("shuts %s down", async (command) => {
    const server = await project({ "main.js": MAIN }).serve(command);
    expect(await server.stop("SIGHUP")).toMatchObject({ status: 0, stdout: expect.stringContaining("shut down") });
  });

  test("leaves no process of dev behind that is stuck in a loop", async () => {
    const server = await project({ "main.js": MAIN }).serve("dev");
    const stuck = get(`${server.url}/spin`).catch(String);
    await server.until("spinning");
    server.signalGroup("SIGHUP");
    // The output closes only when the last process that shares it has ended.
    expect([(await server.ended).status, await stuck]).toEqual([1, "Error: socket hang up"]);
  });

  test("is left to an app that listens for it", async () => {
    const server = await project({ "main.js": `${MAIN}process.once("SIGHUP", () => console.log("heard"));` }).serve(
      "run",
    );
    server.signal("SIGHUP");
    await server.until("heard");
    expect(await json(server.url)).toBe(server.pid);
  });

  function canMakeTerminal() {
    try {
      return execFileSync("script", ["--version"], { encoding: "utf8", stdio: "pipe" }).includes("util-linux");
    } catch {
      return false;
    }
  }

  test.runIf(canMakeTerminal())("is ignored under nohup", async () => {
    const hangingUp = `${MAIN}app.get("/hup", () => process.kill(process.pid, "SIGHUP"));
      app.get("/end", () => process.kill(process.pid));`;
    // The server is in the terminal's session, and must not outlive a test that fails.
    const inTerminal = `exec script -qec "nohup $(printf "'%s' " "$@") 2>&1 | cat" /dev/null`;
    const server = project({ "main.js": `${hangingUp}setTimeout(process.exit, 90_000, 1);` }).shell(
      inTerminal,
      "run --port 0",
    );
    const [, url] = await server.until(/Serving at ([^\s,"]+)/);
    for (const path of ["hup", "", "", "end"]) expect((await get(`${url}/${path}`)).status).toBe(200);
    await server.ended;
  });

  test.runIf(canMakeTerminal())("ends with status 0 when the terminal is gone", async () => {
    const shop = project({
      "main.js": `${MAIN}setTimeout(process.exit, 90_000, 1);`,
      "session.sh": `trap 'kill -HUP $!; wait $!; echo $? > status' HUP; "$@" & wait`,
      status: "",
    });
    const terminal = shop.shell(
      `exec script -qec "exec sh session.sh $(printf "'%s' " "$@")" /dev/null`,
      "run --port 0",
    );
    await terminal.until("Serving at");
    await terminal.stop("SIGKILL");
    await eventually(() => readFileSync(join(shop.folder, "status"), "utf8")).toBe("0\n");
  });
});
