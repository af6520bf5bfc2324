import { inspectError } from "../logging/redact.js";
import { ValidationError } from "../models/issues.js";
import { OWN_CODE } from "../platform/bundle.js";

/** A failure whose message says what happened and what to do, so that it is shown without a stack. */
export class StartError extends Error {
  override name = "StartError";
}

/** A mistake on the command line. */
export class UsageError extends StartError {}

/** The `code` of one of Node's errors. */
export const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException | undefined)?.code;

const OWN_PATH = OWN_CODE && new URL(OWN_CODE).pathname;
const MAX_FRAMES = 5;

const isUserFrame = (line: string) =>
  /^\s+at .*:\d+/.test(line) && !/node:|node_modules/.test(line) && !(OWN_PATH && line.includes(OWN_PATH));

/** An error's message, with only those frames of its stack that are in the user's code. */
export function describeError(error: unknown, depth = 0): string {
  if (!(error instanceof Error)) return typeof error === "string" ? error : inspectError(error);
  if (error instanceof StartError) return error.message;
  const frames = (error.stack ?? "").split("\n").filter(isUserFrame).slice(0, MAX_FRAMES);
  const inner = error instanceof AggregateError ? error.errors : error.cause === undefined ? [] : [error.cause];
  const causes = depth < 3 ? inner.map((cause) => `Caused by ${describeError(cause, depth + 1)}`) : [];
  return [`${error.name}: ${error.message}`, ...frames, ...causes].join("\n");
}

/** Why an app did not start, and what to do, for a terminal. */
export function explainFailure(error: unknown): string {
  if (error instanceof StartError) return error.message;
  const fix =
    error instanceof ValidationError
      ? "Correct these values. Settings come from the environment, or from a file named with --env-file."
      : "Correct this, and start it again.";
  return `The app could not start.\n${describeError(error)}\n${fix}`;
}
