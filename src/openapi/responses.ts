import { parseContentType } from "../http/headers.js";
import { MULTIPART } from "../http/request/form.js";
import { JSON_TYPE } from "../http/response/builders.js";
import { PROBLEM_TYPE } from "../http/response/problem.js";
import { allowsBody, isRedirect, phraseOf } from "../http/status.js";
import { planOf } from "../models/compiler/dump-plan.js";
import type { Catalog } from "../models/json-schema.js";
import { nullable } from "../models/kinds/wrappers/nullable.js";
import { fieldOf } from "../models/schema.js";
import type { JsonSchema } from "../models/types.js";
import { isPlainObject } from "../models/values.js";
import type { Responses } from "../routing/dependencies/dependency.js";
import { formatFor } from "../routing/responses/media-type.js";
import { JSON_LINES } from "../routing/responses/responder.js";
import type { Route } from "../routing/route.js";
import { describeEmbedded } from "./embedded-schemas.js";

/** `extra` on top of `base`: objects are merged, lists are joined, and anything else is replaced. */
export function merge(base: JsonSchema, extra: JsonSchema = {}): JsonSchema {
  const merged = new Map(Object.entries(base));
  for (const [key, value] of Object.entries(extra)) {
    const old = merged.get(key);
    if (isPlainObject(old) && isPlainObject(value)) merged.set(key, merge(old, value));
    else if (value !== undefined)
      merged.set(key, Array.isArray(old) && Array.isArray(value) ? [...old, ...value] : value);
  }
  return Object.fromEntries(merged);
}

function describeRaw(mediaType: string): JsonSchema {
  const { type, charset } = parseContentType(mediaType);
  return charset || /^text\/|[/+]xml$/.test(type) ? { type: "string" } : { type: "string", format: "binary" };
}

function describeContent({ options, response, handler }: Route, catalog: Catalog): JsonSchema {
  const { mediaType } = options;
  const declared = options.format ?? (mediaType ? formatFor(mediaType) : "json");
  if (declared === undefined) return { [mediaType as string]: { schema: describeRaw(mediaType as string) } };
  // Under a JSON media type, a generator with no `response` yields the pieces of one document.
  const yieldsItems = /GeneratorFunction$/.test(handler.constructor.name) && (response || !mediaType);
  const format = yieldsItems && declared === "json" ? "jsonl" : declared;
  if (format === "text" || format === "html")
    return { [mediaType ?? (format === "text" ? "text/plain" : "text/html")]: { schema: { type: "string" } } };
  // Where nothing is returned, null is sent.
  const sent = response?.optional ? { ...response, node: nullable(response.node) } : response;
  const schema = sent ? catalog.describe(sent, "output", planOf(options.dump ?? {})) : {};
  if (format === "json") return { [mediaType ?? JSON_TYPE]: { schema } };
  // OpenAPI 3.1 has no `itemSchema`, and `schema` would describe the whole stream.
  return {
    [mediaType ?? (format === "sse" ? "text/event-stream" : JSON_LINES)]: {
      schema: { type: "string" },
      "x-itemSchema": schema,
    },
  };
}

/** A route's own response, and those that it and its dependencies declare. */
export function describeResponses(route: Route, catalog: Catalog, hasProblems: boolean): Record<string, JsonSchema> {
  const { status = 200, responseDescription = "Successful Response", format, mediaType } = route.options;
  const isBareRedirect = isRedirect(status) && !route.response && !format && !mediaType;
  const content = allowsBody(status) && !isBareRedirect ? describeContent(route, catalog) : undefined;
  const responses: Record<string, JsonSchema> = { [status]: { description: responseDescription, content } };
  // A body that is not multipart at all has no fields for a 422 to name.
  const unreadable: Responses =
    route.body?.mediaType === MULTIPART ? { 400: { description: "Malformed multipart body" } } : {};
  const declared = new Map<string, JsonSchema>();
  for (const each of [
    unreadable,
    ...route.graph.steps.map(({ definition }) => definition.responses),
    route.options.responses,
  ]) {
    for (const [code, declaration] of Object.entries<JsonSchema>(each ?? {}))
      declared.set(code, { ...declared.get(code), ...declaration });
  }
  for (const [code, { model, ...rest }] of declared) {
    const description = /^\d+$/.test(code) ? phraseOf(Number(code)) : "Additional Response";
    const base = responses[code] ?? { description };
    // An error is a problem where it is thrown, and plain JSON where a handler replies with it.
    const types = hasProblems && !/^[23]/.test(code) ? [PROBLEM_TYPE, JSON_TYPE] : [JSON_TYPE];
    const media = model && { schema: catalog.describe(fieldOf(model), "output") };
    const body = media ? { content: Object.fromEntries(types.map((type) => [type, media])) } : {};
    responses[code] = merge({ ...base, ...body }, describeEmbedded(rest, catalog, "output"));
  }
  return responses;
}
