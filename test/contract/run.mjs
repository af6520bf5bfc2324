// Runs Schemathesis against the tour. Further arguments go to it: npm run test:contract -- --seed 7
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

const here = fileURLToPath(new URL(".", import.meta.url));
const root = join(here, "../..");
const venv = join(here, ".venv");
const tool = (name) => join(venv, process.platform === "win32" ? "Scripts" : "bin", name);

function install() {
  const [wanted, installed] = [here, venv].map((folder) => join(folder, "requirements.txt"));
  if (existsSync(installed) && readFileSync(installed).equals(readFileSync(wanted))) return;
  execFileSync(process.env.PYTHON ?? "python3", ["-m", "venv", "--clear", venv], { stdio: "inherit" });
  execFileSync(tool("pip"), ["install", "--quiet", "--disable-pip-version-check", "-r", wanted], { stdio: "inherit" });
  copyFileSync(wanted, installed);
}

/** Resolves to the tour's URL, and adds each error that it logs to `errors`. */
function watch(tour, errors) {
  return new Promise((resolve, reject) => {
    tour.once("exit", () => reject(new Error("The tour did not start.")));
    createInterface(tour.stdout).on("line", (line) => {
      const { url, level, path } = JSON.parse(line);
      if (url) resolve(url);
      if (level === "error" && path !== "/responses/broken") errors.push(line);
    });
  });
}

async function signIn(url) {
  const body = new URLSearchParams({ username: "ada", password: "open sesame", scope: "items" });
  const response = await fetch(`${url}/security/token`, { method: "POST", body });
  if (!response.ok) throw new Error(`Signing in to the tour gave ${response.status}.`);
  return (await response.json()).access_token;
}

install();
const command = "dist/cli/main.js run examples/tour/main.ts --port 0 --no-access-log".split(" ");
const tour = spawn(process.execPath, command, { cwd: root, stdio: ["ignore", "pipe", "inherit"] });
const ended = once(tour, "close");
const errors = [];
let status;
try {
  const url = await watch(tour, errors);
  const env = {
    ...process.env,
    TOUR_TOKEN: await signIn(url),
    NO_PROXY: "127.0.0.1",
    SCHEMATHESIS_HOOKS: join(here, "hooks.py"),
    PYTHONDONTWRITEBYTECODE: "1",
    // Python would otherwise order its sets anew at each start, and the seed would not fix the requests.
    PYTHONHASHSEED: "0",
  };
  const args = ["run", `${url}/openapi.json`, ...process.argv.slice(2)];
  [status] = await once(
    spawn(tool("schemathesis"), args, { cwd: here, env, stdio: "inherit", timeout: 600_000 }),
    "exit",
  );
} finally {
  tour.kill();
}
const [tourStatus] = await ended;
if (errors.length > 0) console.error(`The tour logged errors:\n${errors.join("\n")}`);
if (tourStatus !== 0) console.error(`The tour ended with status ${tourStatus}.`);
process.exitCode = status === 0 && tourStatus === 0 && errors.length === 0 ? 0 : 1;
