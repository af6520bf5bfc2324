import type { ThrownError } from "../http/declared-errors.js";
import { JSON_TYPE } from "../http/response/builders.js";
import { PROBLEM_TYPE } from "../http/response/problem.js";
import { phraseOf } from "../http/status.js";
import { type Catalog, titleOf } from "../models/json-schema.js";
import type { JsonSchema } from "../models/types.js";

const TEXT = { type: "string" };
/** Every plain status shares one component. */
const PLAIN = {};

function describeError({ name, declaration }: ThrownError, catalog: Catalog, isProblem: boolean): JsonSchema {
  const { code, data } = declaration;
  const title = code === undefined ? "HTTPError" : name || titleOf(code).replace(/\W/g, "") || "Error";
  return catalog.named(code === undefined ? PLAIN : declaration, title, isProblem ? "problem" : "detail", () => {
    const properties = {
      ...(isProblem && { type: TEXT, title: TEXT, status: { type: "integer" } }),
      detail: TEXT,
      ...(code !== undefined && { code: { type: "string", const: code } }),
      ...(data && { data: catalog.describe(data, "output") }),
    };
    const required = Object.keys(properties).filter((key) => key !== "data" || !data?.optional);
    return { title, description: declaration.message, type: "object", properties, required };
  });
}

/** Adds a route's `throws` to its responses. A body that a status has already stays, as one more alternative. */
export function addThrownErrors(
  responses: Record<string, JsonSchema>,
  errors: readonly ThrownError[],
  catalog: Catalog,
  isProblem: boolean,
): void {
  const type = isProblem ? PROBLEM_TYPE : JSON_TYPE;
  for (const status of new Set(errors.map(({ declaration }) => declaration.status))) {
    const own = errors.filter(({ declaration }) => declaration.status === status);
    const response = responses[status];
    const content = response?.content as Record<string, { schema?: JsonSchema }> | undefined;
    const schemas = [content?.[type]?.schema ?? [], own.map((each) => describeError(each, catalog, isProblem))].flat();
    const schema = schemas.length === 1 ? schemas[0] : { anyOf: schemas };
    responses[status] = {
      description: (own.length === 1 && own[0]?.declaration.message) || phraseOf(status),
      ...response,
      content: { ...content, [type]: { ...content?.[type], schema } },
    };
  }
}
