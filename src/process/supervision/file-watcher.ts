import { type FSWatcher, lstatSync, readdirSync, watch } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import type { Logger } from "../../logging/logger.js";
import { codeOf } from "../../server/start-error.js";
import { findUp } from "../loading/find-up.js";
import type { ServeConfig } from "../serve-config.js";

/** Other JSON is left out, since an app that writes its data to such a file would restart itself. */
const SOURCE = /^[^.].*\.[cm]?[jt]sx?$|^(package|tsconfig)\.json$|^\.env(\.[\w-]+)?$/;
const SKIPPED = /^\.|^node_modules$/;
/** An editor's save is several events, and a checkout is many. */
const DEBOUNCE_MS = 50;

export interface SourceWatcher {
  /** Watches the package of an imported file too, unless the file is watched already. */
  include(file: string): void;
  close(): void;
}

/**
 * Calls `onChange` when a source file under `roots`, or `envFile`, changes. The generated `client` does not count.
 * Node's recursive watch would, on Linux, take a watch on every file in node_modules.
 */
export function watchSources(
  roots: readonly string[],
  { envFile, client }: ServeConfig,
  log: Logger,
  onChange: (path: string) => void,
): SourceWatcher {
  const watchers = new Map<string, FSWatcher>();
  let timer: NodeJS.Timeout | undefined;

  function changed(path: string): void {
    if (path === client) return;
    clearTimeout(timer);
    timer = setTimeout(onChange, DEBOUNCE_MS, path);
  }

  function add(folder: string, isNew: boolean): void {
    if (watchers.has(folder)) return;
    try {
      const watcher = watch(folder, (event, name) => name && onEvent(join(folder, name), event));
      watchers.set(
        folder,
        watcher.on("error", () => remove(folder)),
      );
      for (const entry of readdirSync(folder, { withFileTypes: true })) {
        if (entry.isDirectory() && !SKIPPED.test(entry.name)) add(join(folder, entry.name), isNew);
        else if (isNew && SOURCE.test(entry.name)) changed(join(folder, entry.name));
      }
    } catch (error) {
      const code = codeOf(error);
      if (code !== "ENOENT") log.warn(`${folder} cannot be watched (${code}). Name fewer folders with --reload-dir.`);
    }
  }

  function remove(folder: string): void {
    for (const [path, watcher] of watchers) {
      if (path === folder || path.startsWith(folder + sep)) watchers.delete(path) && watcher.close();
    }
  }

  function onEvent(path: string, event: string): void {
    const name = basename(path);
    if (SOURCE.test(name)) changed(path);
    if (event !== "rename" || SKIPPED.test(name)) return;
    // A folder that was recreated has a new inode, so it needs a new watcher.
    remove(path);
    if (isFolder(path)) add(path, true);
  }

  for (const root of roots) add(resolve(root), false);
  // A watch on the file itself would be lost when an editor replaces it.
  const envWatcher = envFile && watch(dirname(envFile), (_, name) => name === basename(envFile) && changed(envFile));
  let isClosed = false;
  return {
    include(file) {
      if (isClosed || watchers.has(dirname(file))) return;
      const folder = dirname(findUp("package.json", file) ?? file);
      // A package around the app is the monorepo's root, most of which the app does not import.
      if (!roots.some((root) => (resolve(root) + sep).startsWith(folder + sep))) add(folder, false);
      add(dirname(file), false);
    },
    close() {
      isClosed = true;
      clearTimeout(timer);
      for (const watcher of watchers.values()) watcher.close();
      if (envWatcher) envWatcher.close();
    },
  };
}

function isFolder(path: string): boolean {
  try {
    return lstatSync(path).isDirectory();
  } catch {
    return false;
  }
}
