import { cpSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { folderWith } from "../../support/folder-with.js";
import { launch, ROOT } from "../project.js";
import { ownRedis } from "./setup.js";

const MAIN = `
import { App, t } from "typewell";
import { channel } from "typewell/channels";
import { taskQueue } from "typewell/tasks";

async function run(redisUrl) {
  const app = new App();
  const queue = taskQueue(app, { redisUrl });
  const task = queue.task("task", () => "done");
  const ticks = channel(app, "ticks", { message: t.int(), redisUrl });
  queue.task("tick", { schedule: { cron: "* * * * * *" } }, () => ticks.publish(1));
  await queue.work();
  await ticks.subscribe().next();
  const id = await task.enqueue();
  while (!(await task.status(id)).result) await new Promise((resolve) => setTimeout(resolve, 10));
  console.log(redisUrl ? "on Redis" : "in process");
  await app.close();
}
run().then(() => run(process.env.REDIS_URL)).catch((error) => console.log(error.message));`;

/** An ES module has no `require`, which ioredis calls for Node's own modules. */
const REQUIRE =
  'import { createRequire as makeRequire } from "node:module"; const require = makeRequire(import.meta.url);';

/** Bundles an app that has all of our packages but `missing`, into a folder with no node_modules. */
async function bundle(format, missing) {
  const source = folderWith({ "main.js": MAIN });
  const modules = join(source, "node_modules");
  // A copy, since a link would find the packages that are installed beside the original.
  for (const name of ["package.json", "dist"])
    cpSync(join(ROOT, name), join(modules, "typewell", name), { recursive: true });
  for (const name of readdirSync(join(ROOT, "node_modules")).filter((name) => !missing.includes(name)))
    symlinkSync(join(ROOT, "node_modules", name), join(modules, name));
  const outfile = join(folderWith({}), format === "esm" ? "main.mjs" : "main.cjs");
  const banner = { js: format === "esm" ? REQUIRE : "" };
  await build({ entryPoints: [join(source, "main.js")], bundle: true, platform: "node", format, banner, outfile });
  return outfile;
}

const INSTALL = "Tasks on Redis need two more packages. Run: npm install bullmq ioredis";

test.each([
  ["cjs", [], "on Redis"],
  ["esm", [], "on Redis"],
  ["cjs", ["bullmq", "ioredis"], INSTALL],
  ["esm", ["bullmq", "ioredis"], INSTALL],
  ["esm", ["ioredis"], "A redisUrl needs one more package. Run: npm install ioredis"],
])(
  "a %s bundle without %j runs tasks, schedules and channels, says what is missing, and exits by itself",
  async (format, missing, line) => {
    const [file, { url }] = [await bundle(format, missing), await ownRedis()];
    const { ended } = launch(process.execPath, [file], { env: { REDIS_URL: url } });
    expect(await ended).toEqual({ status: 0, stdout: `in process\n${line}\n`, stderr: "" });
  },
);
