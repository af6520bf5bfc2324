import { createHook } from "node:async_hooks";
import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { hashSync } from "bcryptjs";
import { build } from "esbuild";
import { Secret } from "typewell";
import { hashPassword, needsRehash, verifyPassword } from "typewell/security";
import { describe, expect, onTestFinished, test } from "vitest";

// Made with Python. They must verify in every release: never change them.
const SCRYPT = "$scrypt$ln=15,r=8,p=3$MDEyMzQ1Njc4OWFiY2RlZg$Lwf4YaA5+Pjj/vKdLlxbhJDNP2L2bqRUG6Ah6KGyyhQ";
const CHEAP_SCRYPT = "$scrypt$ln=4,r=2,p=1$MDEyMzQ1Njc4OWFiY2RlZg$WoE6WZqMadB5BrL029pgajEjhkIOWwXHI17B/B4o+eY";
const BCRYPT = "$2b$12$EixZaYVK1fsbw1ZfbX3OXePaWxn96p36WQoeG6Lruj3vjPGga31lW";
// From pwdlib 0.4.2: its recommended settings, and then each variant at a low cost.
const ARGON2 = "$argon2id$v=19$m=65536,t=3,p=4$rj21d/XZGMcgeJoHH4ldfA$W1eubTjcG0SqkxaZ8ApTZoxfOTQiNpmnJlruKmdx1Ww";
const CHEAP_ARGON2 = [
  "$argon2id$v=19$m=70,t=2,p=2$qA9NvAiI1VuhlmEbO0yKKQ$qDamxHVdvv0QsxtEXNzoUmKRMMcSi0RplxAvsxofZVc",
  "$argon2i$v=19$m=70,t=2,p=2$PTeHua0DTXaDNUWya61glg$NiJIbYeWOmDNZ3T/ik7V6Q",
  "$argon2d$v=19$m=70,t=2,p=2$VG3NOoQr3aLXSRq5EvZv/g$PFkF6TOwjQJAySjMkdIz3Lk1Ate5Lv1ZuxboDZsLrW0",
];

const CHEAP_BCRYPT = hashSync("secret", 4);

/** Runs something, and tells the most scrypt jobs that were in threads at once. */
async function mostJobs(run) {
  const jobs = new Set();
  let most = 0;
  const hook = createHook({
    init(id, type) {
      if (type === "SCRYPTREQUEST") most = Math.max(most, jobs.add(id).size);
    },
    before: (id) => jobs.delete(id),
  }).enable();
  await run().finally(() => hook.disable());
  return most;
}

test("a hash is salted, names its cost, and verifies", async () => {
  const [one, two] = await Promise.all([hashPassword("secret"), hashPassword(new Secret("secret"))]);
  expect(one).toMatch(/^\$scrypt\$ln=15,r=8,p=3\$[\w+/]{22}\$[\w+/]{43}$/);
  expect(one).not.toBe(two);
  expect(await verifyPassword("secret", two)).toBe(true);
});

test.each([
  ["pässword 密码", SCRYPT],
  ["secret", BCRYPT],
  ["pässword 密码", ARGON2],
  ["secret", CHEAP_ARGON2[0].replace("t=2,p=2", "p=2,t=2")],
])("%s fits %s, and the event loop turns meanwhile", async (password, hash) => {
  // Once warm, so that only the hashing is left to wait for.
  await verifyPassword("secret", CHEAP_BCRYPT);
  let turns = 0;
  let counting = setImmediate(function count() {
    turns++;
    counting = setImmediate(count);
  });
  expect(await verifyPassword(password, hash).finally(() => clearImmediate(counting))).toBe(true);
  // Work that blocks, or yields every 100 ms as bcryptjs itself does, leaves a handful.
  expect(turns).toBeGreaterThan(50);
});

test("checks that run together each get their own answer", async () => {
  const hashes = [
    CHEAP_SCRYPT,
    ...CHEAP_ARGON2,
    ...["$2a", "$2b", "$2y"].map((prefix) => prefix + CHEAP_BCRYPT.slice(3)),
  ];
  const answers = hashes.flatMap((hash) =>
    ["secret", "Secret", "", new Secret("secret")].map((each) => verifyPassword(each, hash)),
  );
  expect(await Promise.all(answers)).toEqual(hashes.flatMap(() => [true, false, false, true]));
});

test("a burst of checks leaves threads for other work", async () => {
  expect(await mostJobs(() => Promise.all(Array.from({ length: 10 }, () => verifyPassword("a", CHEAP_SCRYPT))))).toBe(
    2,
  );
});

test("with no hash, the work is done and the answer is false", async () => {
  expect(await mostJobs(async () => expect(await verifyPassword("", undefined)).toBe(false))).toBe(1);
});

test.each([
  ["secret", /neither/],
  [CHEAP_SCRYPT.slice(0, 50), /cut it short/],
  [CHEAP_SCRYPT.replace(/[^$]+$/, ""), /neither/],
  [BCRYPT.slice(0, -1), /neither/],
  [SCRYPT.replace("ln=15", "ln=30"), /out of bounds/],
  [SCRYPT.replace("p=3", "p=99"), /out of bounds/],
  [ARGON2.replace("m=65536", "m=4194304"), /out of bounds/],
  [ARGON2.replace("t=3", "t=17"), /out of bounds/],
  [ARGON2.replace("t=3", "t=0"), /out of bounds/],
  [ARGON2.replace("p=4", "p=256"), /out of bounds/],
  [ARGON2.replace("p=4", "t=4"), /out of bounds/],
  [ARGON2.replace("v=19", "v=16"), /version 19/],
  [ARGON2.slice(0, 60), /cut it short/],
  [BCRYPT.replace("$12$", "$31$"), /out of bounds/],
  [BCRYPT.replace("$12$", "$03$"), /out of bounds/],
])("the hash %s is an error that does not show it", async (hash, message) => {
  const error = await verifyPassword("secret", hash).catch((thrown) => thrown);
  expect(error.message).toMatch(message);
  expect(error.message).not.toContain(hash);
});

test("a script waits for bcrypt's thread, and then ends", async () => {
  const script = `import { verifyPassword } from "./src/security/index.ts";
    for (const password of ["secret", "other"]) console.log(String(await verifyPassword(password, "${CHEAP_BCRYPT}")));`;
  const flags = ["--import", "tsx", "--input-type=module", "--eval", script];
  const { stdout } = await promisify(execFile)(process.execPath, flags, { timeout: 25_000 });
  expect(stdout).toBe("true\nfalse\n");
});

test("a hash needs rehashing unless it is scrypt at today's cost or above", async () => {
  const current = [await hashPassword("secret"), SCRYPT.replace("ln=15,r=8,p=3", "ln=17,r=8,p=1")];
  expect(current.map(needsRehash)).toEqual([false, false]);
  const outdated = [CHEAP_SCRYPT, SCRYPT.replace("p=3", "p=1"), BCRYPT, ARGON2];
  expect(outdated.map(needsRehash)).toEqual([true, true, true, true]);
});

describe("from a bundle of the built package, with no node_modules", () => {
  async function run(format, options = {}) {
    const contents = `import { verifyPassword } from "./dist/security/index.js";
      const hashes = ${JSON.stringify([CHEAP_SCRYPT, CHEAP_BCRYPT, CHEAP_ARGON2[0]])};
      Promise.all(hashes.map((hash) => verifyPassword("secret", hash).catch((error) => error.message)))
        .then((results) => console.log(JSON.stringify(results)));`;
    const cwd = mkdtempSync(join(tmpdir(), "bundle-"));
    onTestFinished(() => rmSync(cwd, { recursive: true }));
    const outfile = join(cwd, format === "esm" ? "main.mjs" : "main.cjs");
    const stdin = { contents, resolveDir: process.cwd() };
    const flags = { bundle: true, minify: true, keepNames: true, platform: "node", logLevel: "error" };
    await build({ stdin, outfile, format, ...flags, ...options });
    return JSON.parse((await promisify(execFile)(process.execPath, [outfile], { cwd })).stdout);
  }

  test.each(["cjs", "esm"])("every algorithm verifies as %s", async (format) => {
    expect(await run(format)).toEqual([true, true, true]);
  });

  test.each([
    ["throws", "export class Worker { constructor() { throw new Error('not implemented'); } }"],
    ["is a stub", "export class Worker { threadId = 0; }"],
  ])("where Worker %s, the error says that there are no threads", async (_, contents) => {
    const setup = (plugin) => {
      plugin.onResolve({ filter: /worker_threads/ }, ({ path }) => ({ path, namespace: "stub" }));
      plugin.onLoad({ filter: /./, namespace: "stub" }, () => ({ contents }));
    };
    const noThreads = expect.stringContaining("cannot start threads");
    expect(await run("esm", { plugins: [{ name: "stub", setup }] })).toEqual([true, noThreads, noThreads]);
  });
});
