import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { readEnvFile, readText } from "./env-file.js";
import { referenceResolver } from "./references.js";

/** Variables by their name in upper case. A value is read only when it is asked for, and is undefined if ignored. */
export type Variables = ReadonlyMap<string, () => string | undefined>;

function fromEnvironment(): Variables {
  const variables = new Map<string, () => string>();
  for (const [name, value = ""] of Object.entries(process.env)) {
    const upper = name.toUpperCase();
    if (name === upper || !variables.has(upper)) variables.set(upper, () => value);
  }
  return variables;
}

/** A file that is not there is skipped: production seldom has the `.env` of development. */
function assignmentsIn(path: string | URL) {
  // A Python virtual environment is often a folder of that name.
  return !existsSync(path) || statSync(path).isDirectory() ? [] : readEnvFile(path);
}

/** One file for each variable, as Docker and Kubernetes mount them. */
function fromSecrets(folder: string | URL): Variables {
  const root = typeof folder === "string" ? folder : fileURLToPath(folder);
  const names = existsSync(root) ? readdirSync(root) : [];
  const files = names.filter((name) => statSync(join(root, name), { throwIfNoEntry: false })?.isFile());
  return new Map(files.map((name) => [name.toUpperCase(), () => readText(join(root, name)).trim()]));
}

/** The variables of each source of settings. `isSetting` tells whether a field is read from a name in upper case. */
export function readSources(
  envFiles: readonly (string | URL)[],
  secretsDir: string | URL | undefined,
  ignoreEmpty: boolean | undefined,
  isSetting: (name: string) => boolean,
): { secrets: Variables; files: Variables[]; environment: Variables } {
  const unlessIgnored = (value: string | undefined) => (ignoreEmpty && value === "" ? undefined : value);
  const filtered = (variables: Variables): Variables =>
    new Map([...variables].map(([name, read]) => [name, () => unlessIgnored(read())]));
  const secrets = filtered(secretsDir === undefined ? new Map() : fromSecrets(secretsDir));
  const environment = filtered(fromEnvironment());
  const assignments = envFiles.map(assignmentsIn);
  // Fields are read in any case. A file's own helper, such as `home`, must not become the environment's `HOME`.
  const ignoresCase = (name: string) => isSetting(name.toUpperCase());
  const resolve = referenceResolver(assignments.flat(), {
    environment(name) {
      if (Object.hasOwn(process.env, name)) return unlessIgnored(process.env[name]);
      return ignoresCase(name) ? environment.get(name.toUpperCase())?.() : undefined;
    },
    fallback: (name) => secrets.get(name.toUpperCase())?.(),
    ignoresCase,
    ignoreEmpty,
  });
  const files = assignments.map((file) => {
    const variables = new Map<string, () => string | undefined>();
    for (const assignment of file) {
      const name = assignment.name.toUpperCase();
      const earlier = variables.get(name);
      variables.set(name, () => unlessIgnored(resolve(assignment)) ?? earlier?.());
    }
    return variables;
  });
  return { secrets, files, environment };
}
