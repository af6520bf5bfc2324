import { codeOf, StartError } from "../server/start-error.js";
import { readEnvFile } from "../settings/env-file.js";

/** The environment with the variables of `--env-file` added. Those that are set already win. */
export function environmentWith(envFile: string | undefined): NodeJS.ProcessEnv {
  if (envFile === undefined) return process.env;
  try {
    return { ...Object.fromEntries(readEnvFile(envFile)), ...process.env };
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
