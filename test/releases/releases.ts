import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { startRedis } from "../support/services.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

export const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));

export const COMMAND = join(ROOT, readJson(ROOT, "package.json").bin.typewell);

/** The names in `folder` that match. It throws if there is none, since a loop over them would then test nothing. */
export function namesIn(folder, pattern) {
  const names = filesIn(folder, pattern);
  if (names.length === 0) throw new Error(`Nothing in ${folder} matches ${pattern}.`);
  return names;
}

export const filesIn = (folder, pattern) => readdirSync(folder).filter((name) => pattern.test(name));

export const releases = () =>
  namesIn(join(ROOT, "test/releases"), /^v\d/).map((name) => [name, join(ROOT, "test/releases", name)]);

/** A line for each file under `folder`, in the format of `sha256sum`. */
export function checksumsOf(folder) {
  const digest = (name) => createHash("sha256").update(readFileSync(join(folder, name)));
  return readdirSync(folder, { recursive: true })
    .filter((name) => name !== "SHA256SUMS" && statSync(join(folder, name)).isFile())
    .sort()
    .map((name) => `${digest(name).digest("hex")}  ${name}\n`)
    .join("");
}

/** Runs Node outside Vitest, where `typewell` is the built package. Rejects with all that a failed run printed. */
export const node = (args, env = {}) =>
  new Promise((resolve, reject) => {
    const options = { cwd: ROOT, env: { ...process.env, ...env }, timeout: 120_000 };
    execFile(process.execPath, args, options, (error, stdout, stderr) =>
      error ? reject(new Error(`node ${args.join(" ")} failed:\n${stdout}${stderr}`)) : resolve(stdout),
    );
  });

export const typeCheck = (folder) => node([join(ROOT, "node_modules/typescript/bin/tsc"), "-p", folder, "--pretty"]);

/** Runs a release's program with an empty Redis. It asserts its own results, and its last line is "ok". */
export async function runProgram(file, ...args) {
  const redis = await startRedis();
  const env = { TYPEWELL_COMMAND: COMMAND, REDIS_URL: redis.url };
  return node(["--import", "tsx", file, ...args], env).finally(() => redis.stop());
}
