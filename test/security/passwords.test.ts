import { createHook } from "node:async_hooks";
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { hashSync } from "bcryptjs";
import { Secret } from "typewell";
import { hashPassword, verifyPassword } from "typewell/security";
import { expect, test } from "vitest";

// Made with Python. They must verify in every release: never change them.
const SCRYPT = "$scrypt$ln=15,r=8,p=3$MDEyMzQ1Njc4OWFiY2RlZg$Lwf4YaA5+Pjj/vKdLlxbhJDNP2L2bqRUG6Ah6KGyyhQ";
const CHEAP_SCRYPT = "$scrypt$ln=4,r=2,p=1$MDEyMzQ1Njc4OWFiY2RlZg$WoE6WZqMadB5BrL029pgajEjhkIOWwXHI17B/B4o+eY";
const BCRYPT = "$2b$12$EixZaYVK1fsbw1ZfbX3OXePaWxn96p36WQoeG6Lruj3vjPGga31lW";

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
  const hashes = [CHEAP_SCRYPT, ...["$2a", "$2b", "$2y"].map((prefix) => prefix + CHEAP_BCRYPT.slice(3))];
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

test("an Argon2 hash is named as one", async () => {
  await expect(verifyPassword("secret", "$argon2id$v=19$m=65536,t=3,p=4$c2FsdA$aGFzaA")).rejects.toThrow("Argon2");
});
