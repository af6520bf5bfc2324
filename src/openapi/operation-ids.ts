import { uniqueName } from "../models/definitions.js";
import type { Route } from "../routing/route.js";
import { WEBSOCKET } from "../routing/router.js";
import type { DocumentOptions } from "./options.js";

/** A route's path as OpenAPI writes it, which has no `{name:path}`. */
export const templateOf = ({ path }: Route): string => path.replace(":path}", "}");

export const isDocumented = ({ method, options }: Route): boolean =>
  method !== WEBSOCKET && options.includeInSchema !== false;

const capitalized = (word: string) => word.charAt(0).toUpperCase() + word.slice(1);

/** Tells apart the operations of one `app.route`: `searchGet` and `searchPost`. */
const withMethod = (id: string, { method, methods = [] }: Route) =>
  methods.length > 1 ? id + capitalized(method.toLowerCase()) : id;

function generatedId(route: Route, generate: NonNullable<DocumentOptions["operationId"]>): string {
  const { label, name, options, methods = [route.method] } = route;
  const tags = [...new Set(options.tags)];
  const ids = methods.map((method) => generate({ method, path: templateOf(route), name, tags }));
  const id = ids[methods.indexOf(route.method)];
  if (typeof id !== "string" || id === "")
    throw new TypeError(
      `${label}: the app's operationId function gave ${JSON.stringify(id)}. Return a string, or name the route.`,
    );
  return new Set(ids).size < ids.length ? withMethod(id, route) : id;
}

/** The ids that the user chose, on a route or by the app's function. Two that are equal are an error. */
export function chosenIds(routes: readonly Route[], generate: DocumentOptions["operationId"]): Map<Route, string> {
  const owners = new Map<string, Route>();
  for (const route of routes) {
    const own = route.options.operationId;
    const id =
      own === undefined ? generate && isDocumented(route) && generatedId(route, generate) : withMethod(own, route);
    if (typeof id !== "string") continue;
    const owner = owners.get(id);
    if (owner) throw new TypeError(`${route.label}: ${owner.label} has the operationId "${id}" too. Rename one.`);
    owners.set(id, route);
  }
  return new Map([...owners].map(([id, route]) => [route, id]));
}

/** The route's name, or else one made of its method and path: `getItemsById`. A number is added if it is in use. */
export function defaultId(route: Route, used: Set<string>): string {
  const { name, method, path } = route;
  const words = path.replace(/\{([^:}]+)[^}]*\}/g, " by $1 ").split(/[^\p{L}\p{N}]+/u);
  const wanted = name ? withMethod(name, route) : method.toLowerCase() + words.map(capitalized).join("");
  return uniqueName(wanted, used);
}
