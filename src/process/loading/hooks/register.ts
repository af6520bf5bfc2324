import Module from "node:module";
import { MessagePort } from "node:worker_threads";
import { OWN_CODE } from "../../../platform/bundle.js";

/** An import that bundlers do not follow. A bundled app loads no source files, and must not contain a compiler. */
export const importUnbundled = <T>(specifier: string): Promise<T> =>
  import(/* @vite-ignore */ /* webpackIgnore: true */ specifier);

/** Earlier versions of Node have `registerHooks` too, but it fails there beside hooks in the loader's thread. */
function tsxHooksInThisThread(): boolean {
  const [major = 0, minor = 0, patch = 0] = process.versions.node.split(".").map(Number);
  const since: Record<number, number> = { 22: 22_003, 24: 11_001, 25: 1000 };
  return major >= 26 || minor * 1000 + patch >= (since[major] ?? Infinity);
}

/** Registers the hooks in a file of this folder, to run before those that are registered already. */
export async function registerHooks(name: string, data?: unknown): Promise<void> {
  const url = new URL(`process/loading/hooks/${name}`, OWN_CODE).href;
  const { register, registerHooks } = Module as typeof Module & { registerHooks?(hooks: object): void };
  // They go where tsx's do, since hooks in this thread always run before those in the loader's.
  if (registerHooks && tsxHooksInThisThread()) {
    const hooks = await importUnbundled<{ initialize?(data: unknown): void }>(url);
    hooks.initialize?.(data);
    registerHooks(hooks);
  } else register(url, { data, transferList: data instanceof MessagePort ? [data] : [] });
}
