import { Catalog, titleOf } from "../models/json-schema.js";
import type { JsonSchema } from "../models/types.js";
import { parametersOf } from "../routing/dependencies/dependency-graph.js";
import type { Route } from "../routing/route.js";
import { WEBSOCKET } from "../routing/router.js";
import { addThrownErrors } from "./declared-errors.js";
import { describeValidationError, type ErrorFormat, SCHEMAS } from "./errors.js";
import { withoutNullDefaults } from "./null-defaults.js";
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

/** Describes routes as Operation Objects, and collects the components that they refer to. */
export class Operations {
  readonly schemes = new Schemes();
  private readonly builtIn: Record<string, JsonSchema> = {};

  constructor(private readonly catalog: Catalog) {}

  /** `format` is that of the route's own app. */
  describe(route: Route, operationId: string, format: ErrorFormat): JsonSchema {
    const { catalog } = this;
    const { tags, summary, description, deprecated } = route.options;
    const parameters = parametersOf(route.graph);
    const responses = describeResponses(route, catalog, format.errors === "problem");
    const validationError = describeValidationError(format, catalog);
    if (parameters.length > 0 && !responses[validationError.status]?.content) {
      responses[validationError.status] = merge(validationError.response(), responses[validationError.status]);
      Object.assign(this.builtIn, validationError.components);
    }
    addThrownErrors(responses, route.throws, catalog, format.errors === "problem");
    const operation = {
      tags: tags?.length ? [...new Set(tags)] : undefined,
      summary: summary ?? titleOf(route.name || operationId),
      description,
      operationId,
      deprecated: deprecated || undefined,
      security: this.schemes.requirements(route),
      parameters: describeParameters(parameters, catalog),
      requestBody: route.body && describeBody(route.body, parameters, operationId, catalog),
      responses,
    };
    return merge(operation, route.options.openapi);
  }

  /** The named schemas. Call it once, after the last route. */
  finish(): Record<string, JsonSchema> {
    return { ...this.catalog.finish(Object.keys(this.builtIn)), ...this.builtIn };
  }
}

/** A route's path as OpenAPI writes it, which has no `{name:path}`. */
export const templateOf = ({ path }: Route): string => path.replace(":path}", "}");

export function documentOf(all: readonly Route[], options: DocumentOptions & ErrorFormat): JsonSchema {
  const routes = all.filter(({ method, options }) => method !== WEBSOCKET && options.includeInSchema !== false);
  const operations = new Operations(new Catalog(SCHEMAS));
  const ids = new Set(routes.flatMap(({ options }) => options.operationId ?? []));
  const paths: Record<string, JsonSchema> = {};

  for (const route of routes) {
    const { operationId = idOf(route, ids) } = route.options;
    const path = templateOf(route);
    paths[path] = { ...paths[path], [route.method.toLowerCase()]: operations.describe(route, operationId, options) };
  }

  const schemas = operations.finish();
  const nonEmpty = (object: object) => (Object.keys(object).length > 0 ? object : undefined);
  const { title = DEFAULT_TITLE, summary, description, version = "0.1.0" } = options;
  const document = {
    openapi: "3.1.0",
    info: { title, summary, description, version },
    paths,
    components: { schemas: nonEmpty(schemas), securitySchemes: nonEmpty(operations.schemes.byName) },
  };
  // This settles each `$ref`, and drops what is undefined.
  return merge(withoutNullDefaults(JSON.parse(JSON.stringify(document))), options.openapi);
}
