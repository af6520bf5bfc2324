import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { readEnvFile, readText } from "./env-file.js";

/** Variables by their name in upper case. A value is read only when it is asked for. */
export type Variables = ReadonlyMap<string, () => string>;

export function fromEnvironment(): Variables {
  const variables = new Map<string, () => string>();
  for (const [name, value = ""] of Object.entries(process.env)) {
    const upper = name.toUpperCase();
    if (name === upper || !variables.has(upper)) variables.set(upper, () => value);
  }
  return variables;
}

/** A file that is not there is skipped: production seldom has the `.env` of development. */
export function fromEnvFile(path: string | URL): Variables {
  // A Python virtual environment is often a folder of that name.
  if (!existsSync(path) || statSync(path).isDirectory()) return new Map();
  return new Map([...readEnvFile(path)].map(([name, value]) => [name.toUpperCase(), () => value]));
}

/** One file for each variable, as Docker and Kubernetes mount them. */
export function fromSecrets(folder: string | URL): Variables {
  const root = typeof folder === "string" ? folder : fileURLToPath(folder);
  const names = existsSync(root) ? readdirSync(root) : [];
  const files = names.filter((name) => statSync(join(root, name), { throwIfNoEntry: false })?.isFile());
  return new Map(files.map((name) => [name.toUpperCase(), () => readText(join(root, name)).trim()]));
}
