import { Catalog, titleOf } from "../models/json-schema.js";
import type { JsonSchema } from "../models/types.js";
import { parametersOf } from "../routing/dependencies/dependency-graph.js";
import { hasRequestBody } from "../routing/parameters/body-plan.js";
import type { Route } from "../routing/route.js";
import { addThrownErrors } from "./declared-errors.js";
import { describeEmbedded, settleEmbedded } from "./embedded-schemas.js";
import { describeValidationError, type ErrorFormat, SCHEMAS } from "./errors.js";
import { withoutNullDefaults } from "./null-defaults.js";
import { defaultId, isDocumented, templateOf } from "./operation-ids.js";
import type { DocumentOptions } from "./options.js";
import { describeBody, describeParameters } from "./request.js";
import { describeResponses, merge } from "./responses.js";

export const DEFAULT_TITLE = "typewell";

/** Names each distinct security scheme. */
class Schemes {
  readonly byName: Record<string, JsonSchema> = {};

  /** The Security Requirement Objects: the required schemes with each optional one, and then without any. */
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
      requestBody:
        route.body && hasRequestBody(route.method)
          ? describeBody(route.body, parameters, operationId, catalog)
          : undefined,
      responses,
    };
    return merge(operation, describeEmbedded(route.options.openapi, catalog));
  }

  /** The named schemas. Call it once, after the last route. */
  finish(): Record<string, JsonSchema> {
    return { ...this.catalog.finish(Object.keys(this.builtIn)), ...this.builtIn };
  }
}

/** `ids` holds the operation ids that the user chose. */
export function documentOf(
  routes: readonly Route[],
  ids: ReadonlyMap<Route, string>,
  options: DocumentOptions & ErrorFormat,
): JsonSchema {
  const catalog = new Catalog(SCHEMAS);
  const operations = new Operations(catalog);
  const documented = routes.filter(isDocumented);
  const usedIds = new Set(documented.flatMap((route) => ids.get(route) ?? []));
  const paths: Record<string, JsonSchema> = {};

  for (const route of documented) {
    const operationId = ids.get(route) ?? defaultId(route, usedIds);
    const path = templateOf(route);
    paths[path] = { ...paths[path], [route.method.toLowerCase()]: operations.describe(route, operationId, options) };
  }

  const extra = describeEmbedded(options.openapi, catalog);
  const schemas = operations.finish();
  const nonEmpty = (object: object) => (Object.keys(object).length > 0 ? object : undefined);
  const { title = DEFAULT_TITLE, summary, description, version = "0.1.0" } = options;
  const document = {
    openapi: "3.1.0",
    info: { title, summary, description, version },
    paths,
    components: { schemas: nonEmpty(schemas), securitySchemes: nonEmpty(operations.schemes.byName) },
  };
  // The round trip through JSON turns each `$ref` into its address, and drops what is undefined.
  return merge(
    withoutNullDefaults(JSON.parse(JSON.stringify(document))),
    settleEmbedded(extra) as JsonSchema | undefined,
  );
}
