import { statSync } from "node:fs";
import { resolve } from "node:path";
import { StartError } from "../../server/start-error.js";

/** Where an app is to be found. */
export interface Target {
  /** An absolute path. */
  readonly file: string;
  /** The export, which may go on into an object: `api.app`. */
  readonly name: string | undefined;
}

const EXTENSIONS = [".ts", ".mts", ".tsx", ".js", ".mjs"];
const DEFAULT_PATHS = ["main", "app", "src/main", "src/app"];

export const isFile = (path: string): boolean => {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
};

const withExtensions = (stem: string) => EXTENSIONS.map((extension) => stem + extension);

/** Reads `FILE`, `FILE:export` or uvicorn's `package.module:export`. With no text, it looks in the usual places. */
export function findTarget(text: string | undefined): Target {
  if (text === undefined) {
    const file = DEFAULT_PATHS.flatMap(withExtensions).find(isFile);
    if (file) return { file: resolve(file), name: undefined };
    throw new StartError("There is no main.ts or app.ts here or in src/. Name the file that exports your app.");
  }
  const [, path = text, name] = /^(.+):([^:/\\]+)$/.exec(text) ?? [];
  const isModuleName = /^[\w-]+(\.[\w-]+)+$/.test(path);
  const stems = isModuleName ? [path, path.replaceAll(".", "/")] : [path];
  const file = [path, ...stems.flatMap(withExtensions)].find(isFile);
  if (file) return { file: resolve(file), name };
  throw new StartError(
    `There is no file ${path} in ${process.cwd()}. Give the path of the file that exports your app, such as src/main.ts.`,
  );
}
