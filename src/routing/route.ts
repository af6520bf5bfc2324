import { type ThrownError, thrownErrorsOf } from "../http/declared-errors.js";
import { type AllLimits, withLimits } from "../http/limits.js";
import { allowsBody, checkedStatus } from "../http/status.js";
import { planOf } from "../models/compiler/dump-plan.js";
import type { Field } from "../models/compiler/node.js";
import { string } from "../models/kinds/scalars/string.js";
import { checkChoice, checkOptions } from "../models/options.js";
import { fieldOf } from "../models/schema.js";
import { buildGraph, type DependencyGraph, type Overrides, parametersOf } from "./dependencies/dependency-graph.js";
import { type BodyPlan, planBody } from "./parameters/body-plan.js";
import { type PathPattern, parsePath } from "./path.js";
import { checkExclusions } from "./responses/exclusions.js";
import { checkMediaType } from "./responses/media-type.js";
import type { RouteOptions, WebSocketOptions } from "./route-types.js";
import { type Declaration, WEBSOCKET } from "./router.js";
import type { SchemaCheck } from "./schema-check.js";

/** A route whose declaration has been checked. Nothing is compiled for it until its first request. */
export interface Route extends Declaration {
  /** Such as `GET /items/{id}`. */
  readonly label: string;
  /** Empty where it has none. */
  readonly name: string;
  readonly pattern: PathPattern;
  readonly graph: DependencyGraph;
  readonly body: BodyPlan | undefined;
  /** The schema of what it sends: its `response`, or a WebSocket's `send`. */
  readonly response: Field | undefined;
  readonly receive: Field | undefined;
  readonly limits: AllLimits;
  /** Its own declared errors, and those of its routers, its app and its dependencies. */
  readonly throws: readonly ThrownError[];
}

const ROUTE_OPTIONS =
  "params dependencies limits name response dump status format mediaType tags summary description responseDescription responses throws deprecated operationId includeInSchema openapi";

const ANY_TEXT = string();

function checkRouteOptions(options: RouteOptions): void {
  checkOptions("A route", options, ROUTE_OPTIONS, "Parameters go under params, and the model under response.");
  const { status = 200, format, response, mediaType, dump = {} } = options;
  if (!allowsBody(checkedStatus(status)) && (response || mediaType))
    throw new TypeError(`A ${status} has no body. Remove ${response ? "response" : "mediaType"}, or change status.`);
  checkChoice("format", format, ["json", "text", "html", "jsonl", "sse"]);
  checkMediaType(options);
  const { exclude } = planOf(dump);
  if (response && exclude) checkExclusions([fieldOf(response, "The response").node], exclude);
}

function checkSocketOptions(options: WebSocketOptions): void {
  checkOptions("A WebSocket", options, "params dependencies limits name receive send includeInSchema");
}

/** The route's parameters, with the names in its path that nothing declares added as strings. */
function withPathNames(params: Readonly<Record<string, unknown>>, names: readonly string[]) {
  const undeclared = names.filter((name) => !Object.hasOwn(params, name));
  return undeclared.length > 0
    ? { ...params, ...Object.fromEntries(undeclared.map((name) => [name, ANY_TEXT])) }
    : params;
}

/** A function's name, without the "bound " that `bind` puts in front. */
export const functionName = ({ name }: { readonly name: string }): string => name.replace(/^(bound )+/, "");

function check(
  declaration: Declaration,
  label: string,
  limits: AllLimits,
  overrides: Overrides,
  schemas: SchemaCheck,
): Route {
  const { method, path, options, handler } = declaration;
  if (method === WEBSOCKET) checkSocketOptions(options);
  else checkRouteOptions(options);
  const pattern = parsePath(path || "/");
  const params = withPathNames(options.params ?? {}, pattern.names);
  const graph = buildGraph(options.dependencies ?? [], params, pattern.names, overrides);
  const parameters = parametersOf(graph);
  const unread = pattern.names.find((name) => !parameters.some(({ place, key }) => place === "path" && key === name));
  // A replacement need not read what its original does.
  if (unread && overrides.size === 0)
    throw new TypeError(`{${unread}} is in the path, but nothing reads it. Give the dependency of that name another.`);
  const sent = options.response ?? options.send;
  const response = sent === undefined ? undefined : fieldOf(sent, "The response");
  const receive = options.receive === undefined ? undefined : fieldOf(options.receive, "receive");
  for (const { name, field } of parameters) schemas.input(field.node, `"${name}"`);
  if (receive) schemas.input(receive.node, "receive");
  if (response) schemas.output(response.node, "the response");
  for (const [status, { model }] of Object.entries(options.responses ?? {})) {
    if (model) schemas.declared(fieldOf(model, `The model of responses[${status}]`).node);
  }
  const throws = thrownErrorsOf(
    [options, ...graph.steps.map((step) => step.definition)].flatMap((each) => each.throws ?? []),
  );
  for (const { declaration } of throws)
    if (declaration.data) schemas.output(declaration.data.node, "a declared error's data");
  return {
    ...declaration,
    path: path || "/",
    label,
    name: options.name ?? functionName(handler),
    pattern,
    graph,
    body: planBody(parameters, method, declaration.methods),
    response,
    receive,
    throws,
    limits: withLimits(limits, options.limits),
  };
}

/** Checks a declaration. The error for a mistake starts with the route's method and path. */
export function toRoute(
  declaration: Declaration,
  limits: AllLimits,
  overrides: Overrides,
  schemas: SchemaCheck,
): Route {
  const label = `${declaration.method} ${declaration.path || "/"}`;
  try {
    return check(declaration, label, limits, overrides, schemas);
  } catch (cause) {
    throw new TypeError(`${label}: ${(cause as Error).message}`, cause instanceof TypeError ? {} : { cause });
  }
}
