import { isJsonType, parseContentType } from "../http/headers.js";
import { MULTIPART, URL_ENCODED } from "../http/request/form.js";
import { JSON_TYPE } from "../http/response/builders.js";
import { alternatives } from "../models/compiler/graph.js";
import { NATIVE } from "../models/kinds/wrappers/standard/keywords.js";
import { parametersOf } from "../routing/dependencies/dependency-graph.js";
import { isSpread } from "../routing/parameters/extractors.js";
import type { Endpoint, ParameterObject } from "./describe.js";
import type { Printed, Printers } from "./printers.js";
import { type Definitions, kindOf, membersOf, othersOf, type Schema } from "./schemas.js";
import { braces, brackets, literal, valueKey } from "./syntax.js";

/** A call's keys, by OpenAPI's name for the location. */
const LOCATIONS = { path: "path", query: "query", header: "headers", cookie: "cookies" };

const BINARY: Schema = { [NATIVE]: "binary" };

/** The parameters of one location, as an object. */
function groupOf(parameters: readonly ParameterObject[], definitions: Definitions): Schema {
  // A record takes all the keys of its location.
  const recordOf = ({ schema = {}, style }: ParameterObject) =>
    style ? undefined : definitions.shapes(schema).find((shape) => kindOf(shape) === "object");
  const named = parameters.filter((parameter) => !recordOf(parameter));
  const record = parameters.map(recordOf).find(Boolean);
  return {
    properties: Object.fromEntries(named.map(({ name, schema = {} }) => [name, schema])),
    // A browser sends cookies by itself.
    required: named.filter((each) => each.required && each.in !== "cookie").map(({ name }) => name),
    additionalProperties: record && (othersOf(record) ?? true),
  };
}

/** The OpenAPI document lists a query model's fields, and cannot say that it keeps other keys too. */
const acceptsExtraQuery = ({ route }: Endpoint): boolean =>
  parametersOf(route.graph).some(
    (each) =>
      each.place === "query" && isSpread(each) && alternatives(each.field.node).some(({ extra }) => extra === "allow"),
  );

/** A field's schema with `change` applied to each single value: inside its lists and unions, but not its objects. */
function mapValues(schema: Schema, change: (value: Schema) => Schema): Schema {
  const members = membersOf(schema);
  if (members) return { ...schema, anyOf: members.map((member) => mapValues(member, change)), type: undefined };
  return typeof schema.items === "object" ? { ...schema, items: mapValues(schema.items, change) } : change(schema);
}

/** Whether a form's field holds objects, and so is sent as JSON. */
function isJsonField(schema: Schema, definitions: Definitions): boolean {
  return definitions.holds(schema, "object");
}

/** A form's fields as the caller gives them: bytes as they are, and a model that holds a file as its own fields. */
function formOf(schema: Schema, definitions: Definitions): Schema {
  if (!definitions.holds(schema, "bytes", "file")) return schema;
  const shapes = definitions.alternatives(schema).map((alternative) => {
    const shape = definitions.resolve(alternative);
    const required = [...(shape.required ?? [])];
    const fields = Object.entries(shape.properties ?? {}).flatMap(([key, field]): [string, Schema][] => {
      if (!isJsonField(field, definitions))
        return [[key, mapValues(field, (value) => (kindOf(value) === "bytes" ? { ...value, ...BINARY } : value))]];
      const model = definitions.shapes(field).find((each) => each.properties && definitions.holds(each, "file"));
      if (!model) return [[key, field]];
      if (required.includes(key)) required.push(...(model.required ?? []));
      return Object.entries(definitions.resolve(formOf(model, definitions)).properties ?? {});
    });
    const properties = Object.fromEntries(fields);
    const isSame = JSON.stringify(properties) === JSON.stringify(shape.properties ?? {});
    return isSame ? alternative : { ...shape, properties, required };
  });
  return shapes.length === 1 ? (shapes[0] as Schema) : { anyOf: shapes };
}

/** The body's schema, and the code that writes it. Undefined code stands for plain JSON. */
function bodyOf({ route, operation }: Endpoint, printers: Printers): { schema: Schema; writer?: string } | undefined {
  const { definitions, revivers, runtime } = printers;
  const [mediaType, { schema = {} } = {}] = Object.entries(operation.requestBody?.content ?? {})[0] ?? [];
  if (mediaType === undefined) return undefined;
  const { type } = parseContentType(mediaType);
  const isForm = type === MULTIPART || type === URL_ENCODED;
  // A body that only the route's `openapi` option declares has no plan.
  const kind = route.body?.kind ?? (isForm ? "form" : isJsonType(type) ? "json" : "raw");
  const call = (helper: string, ...args: (string | undefined)[]) =>
    `${runtime.use(helper)}(${args.filter((each) => each !== undefined).join(", ")})`;

  if (kind === "form") {
    const form = formOf(schema, definitions);
    const fields = definitions.shapes(form).flatMap(({ properties = {} }) => Object.entries(properties));
    const json = fields.filter(([, field]) => isJsonField(field, definitions));
    const keys = json.length > 0 ? brackets([...new Set(json.map(([key]) => literal(key)))]) : undefined;
    const write = revivers.writer({ anyOf: json.map(([, field]) => field) });
    return { schema: form, writer: call(type === MULTIPART ? "multipartBody" : "formBody", keys, write) };
  }
  const shapes = definitions.shapes(schema).filter((shape) => kindOf(shape) !== "null");
  if (kind === "raw") {
    const isBinary = !route.body || definitions.holds(schema, "bytes", "file");
    const writer = call("rawBody", type.includes("*") ? undefined : literal(mediaType));
    return { schema: isBinary ? BINARY : { anyOf: shapes }, writer };
  }
  // A route whose whole body is bytes reads them raw, which JSON could not carry.
  if (shapes.length > 0 && shapes.every((shape) => kindOf(shape) === "bytes" && !shape.contentEncoding))
    return { schema: BINARY, writer: call("rawBody", literal("application/octet-stream")) };
  const write = revivers.writer(schema);
  return write || mediaType !== JSON_TYPE
    ? { schema, writer: call("jsonBody", literal(mediaType), write) }
    : { schema };
}

/** What a call to a route takes. */
export function printRequest(endpoint: Endpoint, printers: Printers): Printed {
  const { definitions, types, runtime } = printers;
  const { parameters = [], requestBody } = endpoint.operation;
  const properties: Record<string, Schema> = {};
  const required: string[] = [];
  for (const [location, key] of Object.entries(LOCATIONS)) {
    const own = parameters.filter((parameter) => parameter.in === location);
    if (own.length === 0) continue;
    properties[key] = groupOf(own, definitions);
    if (location === "query" && acceptsExtraQuery(endpoint)) properties[key].additionalProperties = true;
    if (properties[key].required?.length) required.push(key);
  }
  const body = bodyOf(endpoint, printers);
  if (body) properties.body = body.schema;
  if (body && requestBody?.required) required.push("body");

  const styles = parameters.flatMap(({ name, style, explode }) => {
    const helper = style === "deepObject" ? "deepObjectStyle" : style === "form" && explode === false && "commaStyle";
    return helper ? `${valueKey(name)}: ${runtime.use(helper)}` : [];
  });
  const wildcard = endpoint.route.pattern.rest?.name;
  const encoding = [
    wildcard === undefined ? [] : `wildcard: ${literal(wildcard)}`,
    styles.length > 0 ? `query: ${braces(styles, ",")}` : [],
    properties.cookies ? `cookies: ${runtime.use("cookieHeader")}` : [],
    body?.writer ? `body: ${body.writer}` : [],
  ].flat();
  return {
    type: Object.keys(properties).length > 0 ? types.print({ properties, required }, true) : "object",
    encoding,
  };
}
