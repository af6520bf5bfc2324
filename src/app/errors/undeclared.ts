import { declarationOf } from "../../http/declared-errors.js";
import type { HttpError } from "../../http/errors.js";
import type { Exchange } from "../../http/exchange.js";
import { isDocumented } from "../../openapi/operation-ids.js";
import type { Route } from "../../routing/route.js";

const warned = new WeakMap<Route, Set<string>>();

function isDeclared({ throws, graph, options }: Route, error: HttpError): boolean {
  const own = declarationOf(error);
  if (own) return throws.some(({ declaration }) => declaration === own);
  const keys = [`${error.status}`, `${Math.floor(error.status / 100)}XX`, "default"];
  const responses = [options.responses, ...graph.steps.map(({ definition }) => definition.responses)];
  return (
    throws.some(({ declaration: { status, code } }) => status === error.status && code === undefined) ||
    responses.some((each) => keys.some((key) => each?.[key]))
  );
}

/** For `typewell dev`: logs, once for each route and error, that the OpenAPI document lacks an error that was sent. */
export function warnIfUndeclared(error: HttpError, exchange: Exchange): void {
  const route = exchange.matched as Route | undefined;
  if (!route || !isDocumented(route)) return;
  if (error.status < 400 || isDeclared(route, error)) return;
  const entry = declarationOf(error) ? error.name : `${error.status}`;
  const seen = warned.get(route) ?? new Set();
  if (seen.has(entry)) return;
  warned.set(route, seen.add(entry));
  exchange.app.log.warn(
    `${route.label} threw ${entry}, which the OpenAPI document lacks. Add it to throws: [${entry}]`,
  );
}
