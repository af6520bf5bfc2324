/** A failure whose message says what happened and what to do, so that it is shown without a stack. */
export class StartError extends Error {
  override name = "StartError";
}

/** The `code` of one of Node's errors. */
export const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException | undefined)?.code;
