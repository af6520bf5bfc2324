import type { App } from "../../app/app.js";
import type { Runtime } from "../../app/runtime.js";
import { applyEnvFile } from "../../process/env-file.js";
import { loadApp } from "../../process/loading/load-app.js";
import { findTarget } from "../../process/loading/target.js";
import type { ServeOptions } from "../../server/options.js";
import type { Command } from "../command.js";
import { columns } from "../flags.js";
import { print } from "../print.js";
import { flagsNamed } from "./serve.js";

export function loadWithoutStarting(target: string | undefined, { envFile, factory }: ServeOptions): Promise<App> {
  applyEnvFile(envFile);
  // What the app prints as it loads must not end up in a file that the output is sent to.
  process.stdout.write = process.stderr.write.bind(process.stderr);
  return loadApp(findTarget(target), factory);
}

/** A command that prints something about an app, without starting it. */
const printing = (describe: (app: App) => string): Command => ({
  flags: flagsNamed("envFile", "factory"),
  run: async (target, options: ServeOptions) => print(describe(await loadWithoutStarting(target, options))),
});

function rowsOf(runtime: Runtime, prefix: string): string[][] {
  const own = runtime.routes.map(({ method, path, name, options }) => [
    method,
    prefix + path,
    name,
    options.summary ?? "",
  ]);
  const mounted = runtime.mounts.flatMap((mount) => {
    const child = runtime.children.find((each) => each === mount.app);
    return child
      ? rowsOf(child, prefix + mount.prefix)
      : [["MOUNT", `${prefix}${mount.prefix}/`, mount.name ?? "", ""]];
  });
  return [...own, ...mounted];
}

export const routes = printing(({ runtime }) =>
  columns([["METHOD", "PATH", "NAME", "SUMMARY"], ...rowsOf(runtime, "")]),
);

export const openapi = printing((app) => JSON.stringify(app.openapi(), null, 2));
