import { dirname, join } from "node:path";
import { isFile } from "./target.js";

/** The nearest file called `name` in the folders above `from`. */
export function findUp(name: string, from: string): string | undefined {
  const folder = dirname(from);
  if (folder === from) return undefined;
  return isFile(join(folder, name)) ? join(folder, name) : findUp(name, folder);
}
