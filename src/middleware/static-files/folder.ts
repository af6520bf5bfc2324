import { realpathSync, statSync } from "node:fs";
import { resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { requireFileSystem } from "../../platform/workers.js";

const ABSENT = new Set(["ENOENT", "ENOTDIR", "ENAMETOOLONG", "ELOOP"]);

/** Whether a file system's error only says that there is nothing at a path. */
export const isAbsent = (error: unknown): boolean => ABSENT.has(`${(error as NodeJS.ErrnoException).code}`);

// On Windows a colon names a drive or a hidden stream, and `GIT~1` is another name for `.git`.
const NOT_A_NAME = process.platform === "win32" ? /^\.|[/\\\0:]|~\d/ : /^\.|[/\\\0]/;

/** Whether text names one entry of a folder, and not a hidden one. That rules out `..` too. */
export const isVisibleName = (name: string): boolean => name !== "" && !NOT_A_NAME.test(name);

/** A folder whose files are looked up by names that may come from a request. */
export class Folder {
  /** With its symbolic links resolved, and a separator at its end. */
  readonly root: string;

  constructor(given: string | URL, caller: string) {
    requireFileSystem(caller, "Use the Worker's static assets, or run the app on Node.js, Bun or Deno.");
    const path = resolve(typeof given === "string" && !given.startsWith("file:") ? given : fileURLToPath(given));
    const found = statSync(path, { throwIfNoEntry: false });
    if (!found?.isDirectory()) {
      throw new TypeError(
        `${caller}: ${path} ${found ? "is not a folder" : "does not exist"}. A relative path starts at the working directory; for a folder beside your file, use new URL("folder", import.meta.url).`,
      );
    }
    const real = realpathSync.native(path);
    this.root = real.endsWith(sep) ? real : real + sep;
  }

  /** The path for some names, or undefined where one is not allowed. It may still be a link: see `holds`. */
  pathOf(names: readonly string[]): string | undefined {
    return names.every(isVisibleName) ? this.root + names.join(sep) : undefined;
  }

  /** Whether a path, with its links resolved, is the folder or something visible in it. */
  holds(real: string): boolean {
    if (real + sep === this.root) return true;
    // Kubernetes mounts a volume's files as links into a folder whose name starts with two dots.
    const isAllowed = (name: string) => isVisibleName(name) || name.startsWith("..");
    return real.startsWith(this.root) && real.slice(this.root.length).split(sep).every(isAllowed);
  }
}
