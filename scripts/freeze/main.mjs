// Completes test/releases/next/ from the built package, and renames it for the version. See docs/contributing.md.
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { checksumsOf, filesIn, ROOT, runProgram } from "../../test/releases/releases.ts";
import { signatures } from "./signatures.mjs";
import { writeTrackerSamples } from "./tracker.mjs";

const { version, exports } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
const [next, frozen] = ["next", `v${version}`].map((name) => join(ROOT, "test/releases", name));
if (existsSync(frozen)) throw new Error(`${frozen} exists. Raise the version in package.json first.`);
if (!existsSync(next)) throw new Error(`${next} is missing. docs/contributing.md says what goes into it.`);

const npx = (...args) => execFileSync("npx", args, { cwd: ROOT, stdio: "inherit" });

const entries = [];
for (const [path, file] of Object.entries(exports).filter(([, file]) => file.endsWith(".js"))) {
  const specifier = `typewell${path.slice(1)}`;
  const values = Object.keys(await import(specifier));
  entries.push({ specifier, values, declarations: join(ROOT, file.replace(/\.js$/, ".d.ts")) });
}
cpSync(join(ROOT, "api"), join(next, "api"), { recursive: true });
const values = Object.fromEntries(entries.map(({ specifier, values }) => [specifier, values]));
writeFileSync(join(next, "api/values.json"), JSON.stringify(values));

const stored = join(next, "stored");
const remove = (pattern) => {
  for (const file of filesIn(stored, pattern)) rmSync(join(stored, file));
};
remove(/\.(json|sql|sqlite.*)$/);
for (const file of filesIn(stored, /\.ts$/)) await runProgram(join(stored, file), "write");
await writeTrackerSamples(stored);
remove(/-(wal|shm)$/);

// Biome skips frozen folders, so that no later rule asks for an edit. This is its last look at this one.
rmSync(join(next, "signatures.ts"), { force: true });
npx("biome", "check", "--write", "--error-on-warnings", next);
writeFileSync(join(next, "signatures.ts"), signatures(entries));
npx("tsc", "--project", next);
for (const folder of [stored, join(next, "programs")])
  for (const file of filesIn(folder, /\.ts$/)) await runProgram(join(folder, file));

writeFileSync(join(next, "SHA256SUMS"), checksumsOf(next));
renameSync(next, frozen);
