export { App } from "./app/app.js";
export type { ErrorHandler } from "./app/errors/handlers.js";
export type { FetchHandler, MountOptions } from "./app/mounts.js";
export type { AppOptions, ValidationErrorOptions } from "./app/options.js";
export type { Context, RequestView, ResponseDraft, State } from "./http/context.js";
export type { CookieOptions } from "./http/cookies.js";
export { type DeclaredError, type DeclaredErrorClass, httpError, type Throws } from "./http/declared-errors.js";
export { HttpError, RequestValidationError } from "./http/errors.js";
export type { HeadersInput } from "./http/headers.js";
export type { FailureInfo } from "./http/lifecycle/failures.js";
export type { Limits, RouteLimits } from "./http/limits.js";
export type { Middleware, Mountable } from "./http/middleware.js";
export type { Client } from "./http/request/incoming.js";
export { type ReplyOptions, reply } from "./http/response/builders.js";
export type { Reply } from "./http/response/reply.js";
export { type EventInit, ServerSentEvent } from "./http/response/server-sent-events.js";
export { status } from "./http/status.js";
export type { UrlParams, UrlValue } from "./http/url.js";
export type { LogLevel } from "./logging/levels.js";
export type { Logger, LogMethod } from "./logging/logger.js";
export * from "./models/index.js";
export type { DocumentOptions, OpenApiDocument } from "./openapi/options.js";
export { serve } from "./process/serve.js";
export {
  type Dependency,
  type DependencyOptions,
  dependency,
  fresh,
  type Provided,
  type ResponseDoc,
  type Responses,
} from "./routing/dependencies/dependency.js";
export {
  type Args,
  type BodyOptions,
  body,
  cookie,
  type Example,
  form,
  header,
  type MarkerOptions,
  type Params,
  type Provides,
  type QueryOptions,
  query,
  type ValueOf,
} from "./routing/parameters/markers.js";
export type { Answer, KeepLiterals, MaybePromise, Returned, Yielded } from "./routing/result-types.js";
export type * from "./routing/route-types.js";
export { Router } from "./routing/router.js";
export type { ServeOptions, Server } from "./server/options.js";
export * from "./settings/index.js";
