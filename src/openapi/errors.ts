import { JSON_TYPE } from "../http/response/builders.js";
import { PROBLEM_TYPE } from "../http/response/problem.js";
import type { Catalog } from "../models/json-schema.js";
import { fieldOf } from "../models/schema.js";
import type { JsonSchema } from "../models/types.js";

/** How an app responds to invalid input. */
export interface ErrorFormat {
  readonly errors?: "detail" | "problem";
  readonly validationErrors?: { readonly status?: number; readonly schema?: unknown; readonly format?: unknown };
}

export const SCHEMAS = "#/components/schemas/";

const ISSUES = { type: "array", items: { $ref: `${SCHEMAS}ValidationError` } };

const ValidationError = {
  title: "ValidationError",
  type: "object",
  properties: {
    loc: { title: "Location", type: "array", items: { anyOf: [{ type: "string" }, { type: "integer" }] } },
    msg: { title: "Message", type: "string" },
    type: { title: "Error Type", type: "string" },
    input: { title: "Input" },
    ctx: { title: "Context", type: "object" },
  },
  required: ["loc", "msg", "type"],
};

const HTTPValidationError = {
  title: "HTTPValidationError",
  type: "object",
  properties: { detail: { title: "Detail", ...ISSUES } },
};

const ValidationProblem = {
  title: "ValidationProblem",
  type: "object",
  properties: {
    type: { type: "string" },
    title: { type: "string" },
    status: { type: "integer" },
    detail: { type: "string" },
    errors: ISSUES,
  },
  required: ["type", "title", "status", "errors"],
};

/** The OpenAPI response for invalid input, and the components that it needs. */
export function describeValidationError({ errors, validationErrors = {} }: ErrorFormat, catalog: Catalog) {
  const { status = 422, schema, format } = validationErrors;
  const describe = (type: string, body: () => JsonSchema, components: Record<string, JsonSchema>) => ({
    status,
    components,
    response: () => ({ description: "Validation Error", content: { [type]: { schema: body() } } }),
  });
  if (errors === "problem" && !format) {
    return describe(PROBLEM_TYPE, () => ({ $ref: `${SCHEMAS}ValidationProblem` }), {
      ValidationProblem,
      ValidationError,
    });
  }
  if (schema || format)
    return describe(JSON_TYPE, () => (schema ? catalog.describe(fieldOf(schema), "output") : {}), {});
  return describe(JSON_TYPE, () => ({ $ref: `${SCHEMAS}HTTPValidationError` }), {
    HTTPValidationError,
    ValidationError,
  });
}
