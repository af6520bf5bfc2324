import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { BANNER } from "./generate.js";

/** A file's text, with the line ends that git may have changed put back. Undefined where there is no file. */
export function readClient(path: string): string | undefined {
  try {
    return readFileSync(path, "utf8").replaceAll("\r\n", "\n");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
    throw error;
  }
}

/** Writes a client, and returns whether the file changed. An unchanged one is not touched, so no watcher reacts. */
export function writeClient(path: string, source: string): boolean {
  const old = readClient(path);
  if (old === source) return false;
  if (old !== undefined && !old.includes(BANNER) && /^(import|export)\b/m.test(old))
    throw new Error("it holds code that typewell did not generate. Name another file, or delete this one");
  // A bundler that watches the file never sees half of it.
  const temporary = join(dirname(path), `.${basename(path)}.${process.pid}`);
  mkdirSync(dirname(path), { recursive: true });
  try {
    writeFileSync(temporary, source);
    renameSync(temporary, path);
  } finally {
    rmSync(temporary, { force: true });
  }
  return true;
}
