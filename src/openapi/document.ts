import { Catalog, titleOf } from "../models/json-schema.js";
import type { JsonSchema } from "../models/types.js";
import { parametersOf } from "../routing/dependencies/dependency-graph.js";
import type { Route } from "../routing/route.js";
import { WEBSOCKET } from "../routing/router.js";
import { addThrownErrors } from "./declared-errors.js";
import { describeValidationError, type ErrorFormat, SCHEMAS } from "./errors.js";
import type { DocumentOptions } from "./options.js";
import { describeBody, describeParameters } from "./request.js";
import { describeResponses, merge } from "./responses.js";

export const DEFAULT_TITLE = "typewell";

export function rejectDuplicateIds(routes: readonly Route[]): void {
  const owners = new Map<string, Route>();
  for (const route of routes) {
    const { operationId } = route.options;
    if (operationId === undefined) continue;
    const owner = owners.get(operationId);
    if (owner)
      throw new TypeError(`${route.label}: ${owner.label} has the operationId "${operationId}" too. Rename one.`);
    owners.set(operationId, route);
  }
}

/** The route's name, or else one made of its method and path: `getItemsById`. A number is added where it is taken. */
function idOf({ name, method, path }: Route, taken: Set<string>): string {
  const words = path.replace(/\{([^:}]+)[^}]*\}/g, " by $1 ").split(/[^\p{L}\p{N}]+/u);
  const wanted =
    name || method.toLowerCase() + words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join("");
  let id = wanted;
  for (let number = 2; taken.has(id); number++) id = `${wanted}${number}`;
  taken.add(id);
  return id;
}

/** Names each distinct security scheme. */
class Schemes {
  readonly byName: Record<string, JsonSchema> = {};

  /** Schemes that are required must all be met; an optional one is another way in, or goes without. */
  requirements({ graph }: Route): JsonSchema[] | undefined {
    const required: JsonSchema = {};
    const optional: JsonSchema[] = [];
    for (const [{ security }, scopes] of graph.security) {
      if (!security) continue;
      const name = this.nameOf(security.name, security.scheme);
      if (security.optional) optional.push({ [name]: [...scopes] });
      else required[name] = [...scopes];
    }
    return graph.security.size === 0 ? undefined : [...optional.map((each) => ({ ...each, ...required })), required];
  }

  private nameOf(wanted: string, scheme: JsonSchema): string {
    for (let number = 1; ; number++) {
      const name = number === 1 ? wanted : `${wanted}${number}`;
      this.byName[name] ??= scheme;
      if (JSON.stringify(this.byName[name]) === JSON.stringify(scheme)) return name;
    }
  }
}

export function documentOf(all: readonly Route[], options: DocumentOptions & ErrorFormat): JsonSchema {
  const routes = all.filter(({ method, options }) => method !== WEBSOCKET && options.includeInSchema !== false);
  const catalog = new Catalog(SCHEMAS);
  const schemes = new Schemes();
  const validationError = describeValidationError(options, catalog);
  const ids = new Set(routes.flatMap(({ options }) => options.operationId ?? []));
  const paths: Record<string, JsonSchema> = {};
  let hasValidationErrors = false;

  for (const route of routes) {
    const { tags, summary, description, deprecated, operationId = idOf(route, ids) } = route.options;
    const parameters = parametersOf(route.graph);
    const responses = describeResponses(route, catalog, options.errors === "problem");
    if (parameters.length > 0 && !responses[validationError.status]?.content) {
      responses[validationError.status] = merge(validationError.response(), responses[validationError.status]);
      hasValidationErrors = true;
    }
    addThrownErrors(responses, route.throws, catalog, options.errors === "problem");
    const operation = {
      tags: tags?.length ? [...new Set(tags)] : undefined,
      summary: summary ?? titleOf(route.name || operationId),
      description,
      operationId,
      deprecated: deprecated || undefined,
      security: schemes.requirements(route),
      parameters: describeParameters(parameters, catalog),
      requestBody: route.body && describeBody(route.body, parameters, operationId, catalog),
      responses,
    };
    const path = route.path.replace(":path}", "}");
    paths[path] = { ...paths[path], [route.method.toLowerCase()]: merge(operation, route.options.openapi) };
  }

  const builtIn = hasValidationErrors ? validationError.components : {};
  const schemas = { ...catalog.finish(Object.keys(builtIn)), ...builtIn };
  const nonEmpty = (object: object) => (Object.keys(object).length > 0 ? object : undefined);
  const { title = DEFAULT_TITLE, summary, description, version = "0.1.0" } = options;
  const document = {
    openapi: "3.1.0",
    info: { title, summary, description, version },
    paths,
    components: { schemas: nonEmpty(schemas), securitySchemes: nonEmpty(schemes.byName) },
  };
  // This settles each `$ref`, and drops what is undefined.
  return merge(JSON.parse(JSON.stringify(document)), options.openapi);
}
