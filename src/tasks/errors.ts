import { HttpError } from "../http/errors.js";
import { inspectError } from "../logging/redact.js";

/**
 * The queue is full, or Redis cannot be reached. Uncaught in a route it is a 503, which does not show the message.
 *
 * @example
 * app.onError(QueueUnavailableError, () => reply.empty({ status: 503, headers: { "retry-after": "5" } }));
 */
export class QueueUnavailableError extends HttpError {
  override name = "QueueUnavailableError";

  constructor(message: string) {
    super(503, "The task queue is unavailable");
    this.message = message;
  }
}

export const messageOf = (error: unknown): string =>
  error instanceof Error ? error.message || error.name : typeof error === "string" ? error : inspectError(error);
