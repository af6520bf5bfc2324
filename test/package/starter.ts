import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { freePort, launch } from "../system/project.js";
import { succeed } from "./support.js";

const account = { email: "ada@example.com", password: "a long password" };

/** Runs one of the starter's scripts on a port that it is given. */
async function serve(folder, script) {
  const port = await freePort();
  const server = launch("npm", ["run", script, "--", "--port", `${port}`], { cwd: folder });
  const url = `http://127.0.0.1:${port}`;
  await server.until(`Serving at ${url}`);
  async function request(path, { json, token, ...init } = {}) {
    const headers = { ...(json && { "content-type": "application/json" }), authorization: `Bearer ${token}` };
    const body = json ? JSON.stringify(json) : init.body;
    return (await fetch(url + path, { method: body ? "POST" : "GET", headers, body })).json();
  }
  async function stop() {
    server.signalGroup("SIGINT");
    return (await server.ended).stdout;
  }
  return { request, stop };
}

/** Does what a new user does in a folder where typewell is installed. */
export async function expectStarterToWork(folder) {
  const read = (name) => readFileSync(join(folder, name), "utf8");
  const { typewell } = JSON.parse(read("package.json")).dependencies;
  await succeed("npx", ["typewell", "init"], folder);
  await succeed("npm", ["install", "--ignore-scripts", "--no-audit", "--prefer-offline"], folder);
  expect(JSON.parse(read("package.json")).dependencies.typewell).toBe(typewell);
  const installed = readdirSync(join(folder, "node_modules"), { recursive: true });
  expect(installed.filter((name) => name.endsWith("binding.gyp"))).toEqual([]);

  await succeed("npm", ["run", "client"], folder);
  expect(read("client/api.ts")).toContain('"item_not_found"');
  await succeed("npx", ["tsc", "--noEmit"], folder);
  expect(await succeed("npm", ["test"], folder)).toMatch(/Test Files.*2 passed/);
  expect(readdirSync(join(folder, "data"))).toEqual([".gitignore"]);

  rmSync(join(folder, "client/api.ts"));
  const dev = await serve(folder, "dev");
  expect(await dev.request("/auth/sign-up", { json: account })).toEqual({ id: 1, email: account.email });
  const body = new URLSearchParams({ username: account.email, password: account.password });
  const { access_token: token } = await dev.request("/auth/sign-in", { body });
  const item = await dev.request("/items", { token, json: { title: "Tea" } });
  expect(item).toMatchObject({ id: 1, title: "Tea" });
  // It has written the client and the database, and neither caused a restart.
  const log = await dev.stop();
  expect(log).toContain("Wrote client/api.ts");
  expect(log).not.toContain("changed");

  const production = await serve(folder, "start");
  expect(await production.request("/items", { token })).toEqual([item]);
  await production.stop();

  await succeed("git", ["init"], folder);
  const untracked = await succeed("git", ["ls-files", "--others", "--exclude-standard"], folder);
  expect(untracked).toContain("src/main.ts");
  expect(untracked).not.toMatch(/\.sqlite|node_modules/);
}
