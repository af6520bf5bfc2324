/** Redis cannot be reached, or has rejected a command. The message holds no credentials. */
export class RedisUnavailableError extends Error {
  override name = "RedisUnavailableError";
}

/** The text of an error, fit for a log. The error itself is not: its properties hold the command's arguments. */
export function reasonOf(error: unknown): string {
  if (error instanceof AggregateError) return reasonOf(error.errors[0]);
  const text = error instanceof Error ? error.message || error.name : String(error);
  // Redis quotes the arguments of a command that it does not know.
  return text.replace(/, with args beginning with.*|\.$/s, "");
}

/** Whether Redis itself sent this error, in which case the connection works. */
export const isReplyError = (error: unknown): boolean => error instanceof Error && error.name === "ReplyError";

/** Whether the server is a replica. After a failover, only a new connection leads to the new primary. */
export const isReadOnly = (error: unknown): boolean => reasonOf(error).includes("READONLY");

/** Whether an `import()` failed because the package is not installed. Vite's stand-in for such a package has no code. */
export const isMissingPackage = (error: unknown): boolean =>
  /MODULE_NOT_FOUND$/.test(Object(error).code) || reasonOf(error).startsWith("Could not resolve");
