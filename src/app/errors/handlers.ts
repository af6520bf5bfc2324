import type { Context } from "../../http/context.js";
import { declaredMembersOf } from "../../http/declared-errors.js";
import { HttpError, RequestValidationError } from "../../http/errors.js";
import type { Exchange } from "../../http/exchange.js";
import type { FailureSource } from "../../http/lifecycle/failures.js";
import { JSON_TYPE, reply } from "../../http/response/builders.js";
import { plainError, problem } from "../../http/response/problem.js";
import { asBody, isResponse, Reply } from "../../http/response/reply.js";
import { phraseOf } from "../../http/status.js";
import { inspectError } from "../../logging/redact.js";
import { writerOf } from "../../models/compiler/compile.js";
import { WHOLE } from "../../models/compiler/dump-plan.js";
import { failingClosed, toJsonValue, written } from "../../models/json/dump.js";
import { fieldOf } from "../../models/schema.js";
import { fieldOfInstance, isPlainObject } from "../../models/values.js";
import type { AppOptions } from "../options.js";
import { warnIfUndeclared } from "./undeclared.js";

/** Handles an error of one class. */
export type ErrorHandler<E> = (error: E, ctx: Context) => Reply | Response | Promise<Reply | Response>;

/** A problem's `detail` must be text, so the keys of an object or a model become members of their own. */
function membersOf(detail: unknown): object {
  if (typeof detail === "string") return { detail };
  const data = typeof detail === "object" && detail !== null && fieldOfInstance(detail) ? toJsonValue(detail) : detail;
  return isPlainObject(data) ? data : { errors: data };
}

function httpErrorReply(error: HttpError, { errors }: AppOptions): Reply {
  const { status, detail, headers } = error;
  const declared = declaredMembersOf(error);
  const response =
    errors === "problem"
      ? problem(status, { ...membersOf(detail), ...declared })
      : reply.json({ detail, ...declared }, { status });
  response.headerMap.assign(headers);
  return response;
}

function validationErrorReply({ issues }: RequestValidationError, ctx: Context, options: AppOptions): Reply {
  const { status = 422, schema, format } = options.validationErrors ?? {};
  if (!format && options.errors === "problem")
    return problem(status, { detail: "The request is not valid", errors: issues });
  const body = format ? format(issues, ctx) : { detail: issues };
  if (!schema) return reply.json(body, { status });
  const write = failingClosed(writerOf(fieldOf(schema).node, WHOLE));
  return new Reply(status, ["content-type", JSON_TYPE], written(write, body, asBody));
}

type Handler = (error: never, ctx: Context) => unknown;

/** What error handling needs of its app. */
interface AppSettings {
  readonly options: AppOptions;
  readonly usesProblems: boolean;
  readonly isDebug: boolean;
  readonly isDev: boolean;
}

const LEAVE_TO_BUILT_IN: Handler = () => undefined;

/** Turns whatever a request throws into a reply. */
export class ErrorHandlers {
  /** By the class's prototype, so that walking an error's prototypes finds the nearest. */
  private readonly handlers = new Map<unknown, Handler>([
    // So that a handler for `Error` gets only what is unexpected.
    [HttpError.prototype, LEAVE_TO_BUILT_IN],
    [RequestValidationError.prototype, LEAVE_TO_BUILT_IN],
  ]);

  constructor(private readonly app: AppSettings) {}

  add(type: { prototype: unknown }, handler: Handler): void {
    this.handlers.set(type.prototype, handler);
  }

  /** It never rejects. If a handler throws another error, that is handled in turn, but only once. */
  async respond(
    error: unknown,
    exchange: Exchange,
    source: FailureSource = "handler",
    mayThrow = true,
  ): Promise<Reply> {
    exchange.draft?.resetForError();
    if (error instanceof HttpError && this.app.isDev) warnIfUndeclared(error, exchange);
    try {
      const result = (await this.runHandler(error, exchange)) ?? this.builtInReply(error, exchange);
      if (result === undefined) return await this.unexpectedErrorReply(error, exchange, source);
      const response = await exchange.adopt(asReply(result, "An onError handler"));
      if (response.status >= 500 && !(error instanceof HttpError))
        exchange.reportFailure(error, source, "The request failed");
      return response;
    } catch (thrown) {
      if (mayThrow && thrown !== error) return this.respond(thrown, exchange, source, false);
      return this.unexpectedErrorReply(thrown, exchange, source);
    }
  }

  /** The result of the nearest handler. Undefined where there is none, or it passes the error on. */
  private async runHandler(error: unknown, exchange: Exchange): Promise<unknown> {
    try {
      return await this.nearest(error)?.(error as never, exchange);
    } catch (thrown) {
      if (thrown !== error) throw thrown;
      return undefined;
    }
  }

  private nearest(error: unknown): Handler | undefined {
    for (let owner = error; typeof owner === "object" && owner !== null; owner = Object.getPrototypeOf(owner)) {
      const handler = this.handlers.get(owner);
      if (handler) return handler;
    }
    return undefined;
  }

  private builtInReply(error: unknown, exchange: Exchange): Reply | undefined {
    if (error instanceof HttpError) return httpErrorReply(error, this.app.options);
    return error instanceof RequestValidationError
      ? validationErrorReply(error, exchange, this.app.options)
      : undefined;
  }

  private unexpectedErrorReply(error: unknown, exchange: Exchange, source: FailureSource): Reply | Promise<Reply> {
    exchange.reportFailure(error, source, "The request failed");
    const detail = this.app.isDebug ? inspectError(error) : phraseOf(500);
    return exchange.adopt(plainError(this.app, 500, detail));
  }
}

export function asReply(value: unknown, who: string): Reply | Response {
  if (value instanceof Reply || isResponse(value)) return value;
  throw new TypeError(
    `${who} must return a reply, such as that of next() or of reply.json(…), but gave ${typeof value}.`,
  );
}
