import type { Context } from "../http/context.js";
import type { Throws } from "../http/declared-errors.js";
import type { Limits } from "../http/limits.js";
import type { Logger } from "../logging/logger.js";
import type { Issue, Messages } from "../models/issues.js";
import { checkChoice, checkOptions } from "../models/options.js";
import type { AnySchema } from "../models/types.js";
import type { DocumentOptions } from "../openapi/options.js";
import { checkSwaggerUi } from "../openapi/pages.js";
import type { Dependency, Responses } from "../routing/dependencies/dependency.js";

/** A shape of your own for the response to bad input. */
export interface ValidationErrorOptions {
  /** 422 by default. */
  status?: number;
  /** Checks and documents what `format` returns. */
  schema?: AnySchema;
  /** Makes the body. By default it is FastAPI's `{ detail: issues }`. */
  format?: (issues: Issue[], ctx: Context) => unknown;
}

/** The options of `new App`. */
export interface AppOptions extends DocumentOptions {
  /** Where Swagger UI is served: `/docs`. Null turns it off. */
  docsUrl?: string | null | undefined;
  /** Swagger UI's configuration, such as `{ deepLinking: false }`. It is sent as JSON, so it cannot hold functions. */
  swaggerUi?: Readonly<Record<string, unknown>> | undefined;
  /** Where ReDoc is served: `/redoc`. Null turns it off. */
  redocUrl?: string | null | undefined;
  /** Where the OpenAPI document is served: `/openapi.json`. Null turns it off, and both pages with it. */
  openapiUrl?: string | null | undefined;
  /** The prefix that a proxy in front takes off, for links, redirects and the docs pages. */
  rootPath?: string | undefined;
  /** Dependencies that run first on every route. */
  dependencies?: readonly Dependency[] | undefined;
  /** Further responses that every route may give, for the OpenAPI document. */
  responses?: Responses | undefined;
  /** Errors that every route may throw, for the OpenAPI document and the client. */
  throws?: Throws | undefined;
  limits?: Limits | undefined;
  /** Sends the stack of an unexpected error to the client. Never turn it on in production. */
  debug?: boolean | undefined;
  /** With `"problem"`, errors are sent as RFC 9457 problem details. */
  errors?: "detail" | "problem" | undefined;
  validationErrors?: ValidationErrorOptions | undefined;
  /** Replaces the messages of validation errors, by type. */
  messages?: Messages | undefined;
  /** Your own pino logger, or one like it. By default, JSON lines go to standard output. */
  log?: Logger | undefined;
}

const OPTIONS =
  "title summary description version openapi operationId docsUrl swaggerUi redocUrl openapiUrl rootPath dependencies responses throws limits debug errors validationErrors messages log";

/** A logger is not called until there is something to log, which may be the first error in production. */
function checkLog(log: Logger | undefined): void {
  if (log == null || [log.debug, log.info, log.warn, log.error].some((method) => typeof method === "function")) return;
  throw new TypeError(
    'new App: log takes a logger, such as pino(). For the default logger, leave it out. For no logs, pass pino({ level: "silent" }).',
  );
}

export function checkAppOptions(options: AppOptions): void {
  checkOptions("new App", options, OPTIONS);
  checkOptions("new App: validationErrors", options.validationErrors, "status schema format");
  checkChoice("new App: errors", options.errors, ["detail", "problem"]);
  if (options.operationId !== undefined && typeof options.operationId !== "function")
    throw new TypeError("new App: operationId takes a function: ({ method, path, name, tags }) => string.");
  checkSwaggerUi(options.swaggerUi);
  checkLog(options.log);
}
