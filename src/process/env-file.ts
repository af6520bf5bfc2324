import { codeOf, StartError } from "../server/start-error.js";
import { readEnvFile } from "../settings/env-file.js";
import { referenceResolver } from "../settings/references.js";

/** The environment with the variables of `--env-file` added. Those that are set already win. */
export function environmentWith(envFile: string | undefined): NodeJS.ProcessEnv {
  if (envFile === undefined) return process.env;
  try {
    const assignments = readEnvFile(envFile);
    const environment = (name: string) => (Object.hasOwn(process.env, name) ? process.env[name] : undefined);
    const resolve = referenceResolver(assignments, { environment });
    const last = new Map(assignments.map((each) => [each.name, each]));
    const added = [...last].map(([name, assignment]) => [name, environment(name) ?? resolve(assignment)]);
    return { ...Object.fromEntries(added), ...process.env };
  } catch (error) {
    const code = codeOf(error);
    throw new StartError(
      code ? `${envFile} cannot be read (${code}). Create it, or correct --env-file.` : (error as Error).message,
    );
  }
}

/** Adds the variables of `--env-file` to this process. */
export function applyEnvFile(envFile: string | undefined): void {
  if (envFile !== undefined) Object.assign(process.env, environmentWith(envFile));
}
