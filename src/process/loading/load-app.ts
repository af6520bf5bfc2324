import { readFileSync } from "node:fs";
import { relative, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { App } from "../../app/app.js";
import { codeOf, StartError } from "../../server/start-error.js";
import { failIfUnsettled } from "../unsettled-promise.js";
import { findUp } from "./find-up.js";
import { importUnbundled, registerHooks } from "./hooks/register.js";
import { type PendingLoad, pendingLoads } from "./pending-loads.js";
import type { Target } from "./target.js";
import type { AppTsconfig } from "./tsconfigs.js";

type Exports = Record<string, unknown>;

function isInModulePackage(file: string): boolean {
  const manifest = findUp("package.json", file);
  return manifest !== undefined && /"type"\s*:\s*"module"/.test(readFileSync(manifest, "utf8"));
}

async function registerTypeScript(file: string): Promise<void> {
  const forced = process.env.TSX_TSCONFIG_PATH;
  const path = forced ? resolve(forced) : findUp("tsconfig.json", file);
  const tsx = await importUnbundled<typeof import("tsx/esm/api")>("tsx/esm/api");
  tsx.register({ tsconfig: path });
  await registerHooks("nearest-tsconfig.js", { path, isForced: Boolean(forced) } satisfies AppTsconfig);
}

/** Imports a user's file as an ES module. JavaScript that Node can load by itself pays for no hook and no compiler. */
async function importFile(file: string): Promise<Exports> {
  const isTypeScript = /\.[cm]?tsx?$/.test(file);
  if (isTypeScript) await registerTypeScript(file);
  if (isTypeScript || (file.endsWith(".js") && !isInModulePackage(file))) await registerHooks("module-format.js");
  return importUnbundled<Exports>(pathToFileURL(file).href).catch((error) => {
    if (isTypeScript || codeOf(error) !== "ERR_UNKNOWN_FILE_EXTENSION") throw error;
    throw new StartError(`${error.message}. To import TypeScript, rename ${relative(".", file)} to end in .ts.`);
  });
}

/** The export that a target names, or else the first of `defaults` that exists. */
async function loadExport({ file, name }: Target, defaults: readonly string[]): Promise<unknown> {
  const exports = await importFile(file);
  const at = (path: string) => path.split(".").reduce((owner, key) => owner?.[key] as Exports, exports);
  const wanted = name === undefined ? defaults : [name];
  const found = wanted.map(at).find((value) => value !== undefined);
  if (found !== undefined) return found;
  const shown = relative(".", file);
  const names = Object.keys(exports);
  const example = names.find((each) => exports[each] instanceof App) ?? "NAME";
  throw new StartError(
    `${shown} has no export named ${wanted.map((each) => `"${each}"`).join(" or ")}. ` +
      (names.length > 0
        ? `It exports ${names.slice(0, 10).join(", ")}. Name the right one: ${shown}:${example}`
        : `Add one: export const ${wanted[0]} = …`),
  );
}

async function appIn(target: Target, factory: boolean): Promise<App> {
  const found = await loadExport(target, factory ? ["createApp", "app", "default"] : ["app", "default"]);
  const what = `The export ${target.name ? `"${target.name}" ` : ""}of ${relative(".", target.file)}`;
  if (factory && typeof found !== "function") throw new StartError(`${what} is not a function. Leave out --factory.`);
  const app: unknown = factory ? await (found as () => unknown)() : found;
  if (app instanceof App) return app;
  if (typeof app === "function") throw new StartError(`${what} is a function. If it makes the app, add --factory.`);
  if (typeof app === "object" && app !== null && "runtime" in app && "fetch" in app) {
    throw new StartError(`${what} comes from another copy of typewell. Use the project's own command: npx typewell.`);
  }
  throw new StartError(`${what} ${factory ? "did not return" : "is not"} an App. Make one with new App().`);
}

/** Loads the app that a target names. With `factory`, the export is a function that makes it. */
export function loadApp(target: Target, factory = false, ownsProcess = true): Promise<App> {
  const shown = relative(".", target.file);
  const stalled =
    `${shown} never finishes loading: an await in it, or in a file that it imports, waits for a promise that nothing is left to settle. ` +
    "If it calls serve with its own name, give serve the app itself, or call it from another file.";
  const serving = `${shown} calls serve while it is being loaded. Let it only export the app, and move that call to a file of its own, or for a second app, to an onStartup hook.`;
  let loading: PendingLoad;
  return new Promise<App>((resolve, reject) => {
    // A script may start another server meanwhile.
    const isCaller = () => ownsProcess || !!new Error().stack?.includes(target.file);
    loading = { isCaller, fail: () => reject(new StartError(serving)) };
    pendingLoads.add(loading);
    failIfUnsettled(appIn(target, factory), () => Promise.reject(new StartError(stalled))).then(resolve, reject);
  }).finally(() => pendingLoads.delete(loading));
}
