export { App } from "./app/app.js";
export type { ErrorHandler } from "./app/error-replies.js";
export type { FetchHandler } from "./app/mounts.js";
export type { AppOptions, ValidationErrorOptions } from "./app/options.js";
export type { Context, RequestView, ResponseDraft, State } from "./http/context.js";
export type { CookieOptions } from "./http/cookies.js";
export { HttpError, RequestValidationError } from "./http/errors.js";
export { type EventInit, ServerSentEvent } from "./http/events.js";
export type { HeadersInput } from "./http/headers.js";
export type { Client } from "./http/incoming.js";
export type { Limits, RouteLimits } from "./http/limits.js";
export type { Logger, LogMethod } from "./http/log.js";
export type { Middleware, Mountable } from "./http/middleware.js";
export { type ReplyOptions, reply } from "./http/replies.js";
export type { Reply } from "./http/reply.js";
export { status } from "./http/status.js";
export type { UrlParams, UrlValue } from "./http/url.js";
export * from "./models/index.js";
export type { DocumentOptions, OpenApiDocument } from "./openapi/options.js";
export {
  type Dependency,
  type DependencyOptions,
  dependency,
  fresh,
  type Provided,
  type ResponseDoc,
  type Responses,
} from "./routing/dependency.js";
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
} from "./routing/markers.js";
export type * from "./routing/route-types.js";
export { Router } from "./routing/router.js";
export type { LogLevel, ServeOptions, Server } from "./server/options.js";
export { serve } from "./server/serve.js";
export * from "./settings/index.js";
