import type { Mount } from "../app/mounts.js";
import type { Runtime } from "../app/runtime.js";
import { thrownErrorsOf } from "../http/declared-errors.js";
import { Catalog } from "../models/json-schema.js";
import { Operations } from "../openapi/document.js";
import { SCHEMAS } from "../openapi/errors.js";
import { templateOf } from "../openapi/operation-ids.js";
import { describeParameters } from "../openapi/request.js";
import { parametersOf } from "../routing/dependencies/dependency-graph.js";
import { type Route, toRoute } from "../routing/route.js";
import { WEBSOCKET } from "../routing/router.js";
import { SchemaCheck } from "../routing/schema-check.js";
import { Definitions, refineForClient, type Schema } from "./schemas.js";
import { compareText } from "./syntax.js";

export interface ParameterObject {
  name: string;
  in: string;
  required?: boolean;
  style?: string;
  explode?: boolean;
  schema?: Schema;
}

export type Content = Record<string, { schema?: Schema; "x-itemSchema"?: Schema }>;

/** The parts of an OpenAPI Operation Object that the client reads, and a WebSocket's messages. */
export interface Operation {
  parameters?: ParameterObject[];
  requestBody?: { required?: boolean; content?: Content };
  responses?: Record<string, { content?: Content }>;
  clientMessage?: Schema;
  serverMessage?: Schema;
}

export interface Endpoint {
  readonly route: Route;
  /** With the prefixes of its mounts. */
  readonly path: string;
  readonly operation: Operation;
}

const schemesOf = ({ graph }: Route) => [...graph.security.keys()].flatMap(({ security }) => security ?? []);

/** API keys as parameters. They are optional, since a `fetch` of the caller's own may add them. */
const apiKeysOf = (route: Route): ParameterObject[] =>
  schemesOf(route)
    .filter(({ scheme }) => scheme.type === "apiKey")
    .map(({ scheme }) => ({
      name: `${scheme.name}`,
      in: `${scheme.in}`,
      schema: { type: "string", description: scheme.description },
    }));

/** The OpenAPI document gives a scheme's 401 no body. Beside a declared 401, its type would then be missing. */
function withUnauthorized(route: Route): Route {
  const isListed = route.throws.some(({ declaration }) => declaration.status === 401 && !declaration.code);
  if (isListed || schemesOf(route).every(({ optional }) => optional)) return route;
  return { ...route, throws: [...route.throws, ...thrownErrorsOf([401])] };
}

function describeSocket({ graph, receive, response }: Route, catalog: Catalog) {
  return {
    parameters: describeParameters(parametersOf(graph), catalog),
    clientMessage: receive && catalog.describe(receive, "input"),
    serverMessage: response && catalog.describe(response, "output"),
  };
}

/** A route as it is called through a mount, whose dependencies have parameters and errors too. */
function behindGuard(route: Route, { dependencies = [] }: Mount): Route {
  if (dependencies.length === 0) return route;
  const options = { ...route.options, dependencies: [...dependencies, ...(route.options.dependencies ?? [])] };
  return toRoute({ ...route, options }, route.limits, new Map(), new SchemaCheck());
}

/** An app's routes and those of its mounted apps, each with its path in that app, and its own app. */
function routesOf(app: Runtime): { route: Route; path: string; app: Runtime }[] {
  const mounted = app.mounts.flatMap((mount) => {
    const child = app.children.find((each) => each === mount.app);
    const [prefix, stripped] = [decodeURI(mount.prefix), decodeURI(mount.stripped)];
    return (
      (child ? routesOf(child) : [])
        .map((each) => ({ ...each, route: behindGuard(each.route, mount), path: stripped + each.path }))
        // With `stripPrefix: false`, no request reaches a route outside the prefix.
        .filter(({ path }) => `${path}/`.startsWith(`${prefix}/`))
    );
  });
  return [...app.routes.map((route) => ({ route, path: templateOf(route), app })), ...mounted];
}

/** The routes of a client, in order of path, with the schemas that they name. */
export function describeApp(root: Runtime): { endpoints: Endpoint[]; definitions: Definitions } {
  const catalog = new Catalog(SCHEMAS, refineForClient);
  const operations = new Operations(catalog);
  const found = routesOf(root)
    .sort((a, b) => compareText(a.path, b.path) || compareText(a.route.method, b.route.method))
    // Where an app and one that is mounted in it have the same route, the outer one gets the request.
    .filter(({ path, route }, at, all) => path !== all[at - 1]?.path || route.method !== all[at - 1]?.route.method)
    .filter(({ route }) => route.options.includeInSchema !== false)
    .map(({ route, path, app }) => ({
      route,
      path,
      operation:
        route.method === WEBSOCKET
          ? describeSocket(route, catalog)
          : operations.describe(withUnauthorized(route), route.name, app.options),
    }));
  // The round trip through JSON turns each `$ref` into its address, and drops what is undefined.
  const settled = <T>(value: object): T => JSON.parse(JSON.stringify(value));
  const schemas = settled<Record<string, Schema>>(operations.finish());
  // FastAPI's OpenAPI document, which ours follows, has `detail` as optional. It is always sent.
  if (schemas.HTTPValidationError?.properties?.detail) schemas.HTTPValidationError.required ??= ["detail"];
  const endpoints = found.map(({ route, path, operation: described }) => {
    const operation = settled<Operation>(described);
    return {
      route,
      path,
      operation: { ...operation, parameters: [...apiKeysOf(route), ...(operation.parameters ?? [])] },
    };
  });
  return { endpoints, definitions: new Definitions(schemas) };
}
