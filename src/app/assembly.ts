import type { AllLimits } from "../http/limits.js";
import type { Middleware } from "../http/middleware.js";
import type { JsonSchema } from "../models/types.js";
import { documentOf } from "../openapi/document.js";
import { chosenIds } from "../openapi/operation-ids.js";
import { docsRoutes } from "../openapi/pages.js";
import type { Overrides } from "../routing/dependencies/dependency-graph.js";
import type { Singletons } from "../routing/dependencies/singletons.js";
import { type Handle, pipelineOf } from "../routing/pipeline.js";
import { type Route, toRoute } from "../routing/route.js";
import type { Declaration } from "../routing/router.js";
import { SchemaCheck } from "../routing/schema-check.js";
import type { ErrorHandlers } from "./errors/handlers.js";
import { type Instrumentation, tracedRoute } from "./instrumentation.js";
import { withMiddlewareStack } from "./middleware-stack.js";
import { guardOf, type Mount } from "./mounts.js";
import type { AppOptions } from "./options.js";
import { RouteTable } from "./route-table.js";

/** What is put together from an app's declarations, and again whenever they change. */
export interface Assembly {
  readonly table: RouteTable;
  readonly handle: Handle;
  /** The routes without overrides, as the OpenAPI document shows them. */
  readonly declared: readonly Route[];
  document(): JsonSchema;
}

/** What assembling needs of an app. */
interface AppParts {
  readonly options: AppOptions;
  readonly limits: AllLimits;
  readonly middleware: readonly Middleware[];
  readonly mounts: readonly Mount[];
  readonly overrides: Overrides;
  readonly errors: ErrorHandlers;
  readonly singletons: Singletons;
  readonly instrumentation: Instrumentation | undefined;
  readonly parent: AppParts | undefined;
}

function handlerFor(route: Route, { instrumentation, singletons, errors }: AppParts): Handle {
  const pipeline = pipelineOf(instrumentation ? tracedRoute(route, instrumentation) : route, singletons);
  return route.middleware?.length ? withMiddlewareStack(route.middleware, pipeline, errors) : pipeline;
}

/** Checks an app's declarations, and builds its route table and its middleware stack. */
export function assemble(app: AppParts, declarations: Declaration[]): Assembly {
  const { options, mounts, overrides } = app;
  const check = (given: Declaration[], replacements: Overrides = new Map()) => {
    const schemas = new SchemaCheck();
    return given.map((declaration) => toRoute(declaration, app.limits, replacements, schemas));
  };
  let made: JsonSchema | undefined;
  const document = () => {
    made ??= documentOf(declared, operationIds, options);
    return made;
  };
  const declared = check(declarations);
  const routes = overrides.size > 0 ? check(declarations, overrides) : declared;
  const docs = check(docsRoutes(options, document));
  const guarded = mounts.filter(({ dependencies }) => dependencies?.length);
  const guards = new Map(guarded.map((mount) => [mount, check([guardOf(mount)], overrides)[0] as Route]));
  const table = new RouteTable(routes, docs, mounts, guards, (route) => handlerFor(route, app));
  const operationIds = chosenIds(declared, options.operationId);
  const stack = withMiddlewareStack(app.middleware, (exchange) => table.dispatch(exchange), app.errors);
  // A request has one server span, made by the outermost app that is instrumented.
  const outermost = app.parent?.instrumentation ? undefined : app.instrumentation;
  const handle: Handle = outermost ? (exchange) => outermost.request(exchange, stack) : stack;
  return { table, handle, declared, document };
}
