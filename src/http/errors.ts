import { type Issue, ValidationError } from "../models/issues.js";
import { checkOptions } from "../models/options.js";
import type { HeadersInput } from "./headers.js";
import { checkedStatus, phraseOf } from "./status.js";

/**
 * Thrown to respond with an error: `{ "detail": detail }`, where the detail is the status's phrase by default.
 *
 * @example
 * throw new HttpError(404, "Item not found"); // 404 {"detail": "Item not found"}
 */
export class HttpError extends Error {
  override name = "HttpError";
  readonly status: number;
  readonly detail: unknown;
  readonly headers: HeadersInput | undefined;

  constructor(
    status: number,
    detail: unknown = phraseOf(status),
    options: { headers?: HeadersInput; cause?: unknown } = {},
  ) {
    super(typeof detail === "string" ? detail : phraseOf(status), options);
    checkOptions("HttpError", options, "headers cause");
    this.status = checkedStatus(status);
    this.detail = detail;
    this.headers = options.headers;
  }
}

/**
 * A request did not fit its route's parameters. Each issue's `loc` starts with the place: `query`, `body`…
 *
 * @example
 * app.onError(RequestValidationError, (error) => reply.json({ errors: error.issues }, { status: 400 }));
 */
export class RequestValidationError extends ValidationError {
  override name = "RequestValidationError";

  constructor(issues: Issue[]) {
    super(issues, "the request");
  }
}

/** The error for a request that cannot be parsed far enough to be validated. */
export const unreadableInput = (type: string, loc: Issue["loc"], msg: string, error: string): RequestValidationError =>
  new RequestValidationError([{ type, loc, msg, input: null, ctx: { error } }]);

/** The reason of a request's signal, and what its dependencies see, when a stream or a socket is aborted. */
export const abortError = (message: string): Error => new DOMException(message, "AbortError");

export const isAbort = (error: unknown): boolean => error instanceof Error && error.name === "AbortError";

/** Whether an error is part of normal work, and no bug: a chosen status, bad input, or a client that left. */
export const isExpected = (error: unknown): boolean =>
  error instanceof HttpError || error instanceof RequestValidationError || isAbort(error);
