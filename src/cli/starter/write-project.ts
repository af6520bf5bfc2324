import {
  accessSync,
  chmodSync,
  constants,
  existsSync,
  lstatSync,
  mkdirSync,
  realpathSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import { codeOf, StartError } from "../../server/start-error.js";

/** The steps that take back what has been written so far. */
type Undo = (() => void)[];

function createFolder(path: string, undo: Undo): void {
  if (existsSync(path)) return;
  createFolder(dirname(path), undo);
  mkdirSync(path);
  undo.push(() => rmdirSync(path));
}

/** Returns false if the name is in use, even by a symbolic link that leads nowhere. */
function createFile(path: string, text: string, undo: Undo): boolean {
  if (lstatSync(path, { throwIfNoEntry: false })) return false;
  createFolder(dirname(path), undo);
  // It is made empty first, since a write that fails, as on a full disk, leaves a file behind too.
  writeFileSync(path, "", { flag: "wx" });
  undo.push(() => rmSync(path));
  writeFileSync(path, text);
  return true;
}

/** Replaces a file's text in one step. It keeps its mode, and a symbolic link to it stays one. */
function replaceFile(path: string, text: string, undo: Undo): void {
  const target = realpathSync(path);
  const temporary = `${target}.${crypto.randomUUID()}`;
  accessSync(target, constants.W_OK);
  createFile(temporary, text, undo);
  chmodSync(temporary, statSync(target).mode);
  renameSync(temporary, target);
}

/**
 * Creates those of `files` that the current folder lacks, and returns their paths. Then it replaces package.json, if a
 * text is given for it. After a failure, the folder is as it was.
 */
export function writeProject(files: ReadonlyMap<string, string>, packageJson: string | undefined): string[] {
  const undo: Undo = [];
  function attempt<T>(path: string, write: () => T): T {
    try {
      return write();
    } catch (error) {
      for (const step of undo.reverse()) step();
      const code = codeOf(error);
      const isInTheWay = code === "ENOTDIR" || code === "EEXIST";
      const fix = isInTheWay ? "Move the file that has its folder's name" : "Check the permissions and the free space";
      throw new StartError(`${path} cannot be written (${code}), so nothing was changed. ${fix}, and try again.`);
    }
  }
  const written: string[] = [];
  for (const [path, text] of files) if (attempt(path, () => createFile(path, text, undo))) written.push(path);
  if (packageJson !== undefined) attempt("package.json", () => replaceFile("package.json", packageJson, undo));
  return written;
}
