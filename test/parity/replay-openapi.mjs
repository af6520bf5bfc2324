#!/usr/bin/env node
// Compares a server's /openapi.json with the recorded one, operation by operation.
//   replay-openapi.mjs PORT [--topics a,b]
import { readFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { difference, report } from "./compare.mjs";

const {
  values: options,
  positionals: [port],
} = parseArgs({ allowPositionals: true, options: { topics: { type: "string" } } });
const recorded = JSON.parse(readFileSync(new URL("openapi.json", import.meta.url), "utf8"));
const served = await (await fetch(`http://127.0.0.1:${port}/openapi.json`)).json();

// Keywords that change what a generated client sends or accepts. Titles and component names do not.
const MEANINGFUL = [
  "type",
  "format",
  "enum",
  "const",
  "default",
  "pattern",
  "minimum",
  "maximum",
  "exclusiveMinimum",
  "exclusiveMaximum",
  "minLength",
  "maxLength",
  "minItems",
  "maxItems",
  "examples",
];
const mapValues = (object = {}, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));

function shape(document, schema, isResponse, depth = 0) {
  if (typeof schema !== "object" || depth > 5) return undefined;
  if (schema.$ref) {
    const { $ref, ...beside } = schema;
    return shape(document, { ...document.components.schemas[$ref.split("/").pop()], ...beside }, isResponse, depth);
  }
  const inner = (child) => shape(document, child, isResponse, depth + 1);
  return {
    ...Object.fromEntries(MEANINGFUL.map((key) => [key, schema[key]])),
    // A response may list as required the fields that it always sends.
    required: isResponse ? undefined : (schema.required?.toSorted() ?? []),
    properties: mapValues(schema.properties, inner),
    values: inner(schema.additionalProperties),
    items: inner(schema.items),
    members: (schema.anyOf ?? schema.oneOf)?.map(inner),
    discriminator: schema.discriminator?.propertyName,
  };
}

function contract(document, operation, statuses) {
  const content = (holder, isResponse) =>
    mapValues(holder?.content, ({ schema }) => shape(document, schema ?? {}, isResponse));
  const scheme = (name) => {
    const { type, scheme, in: place, name: key, flows } = document.components.securitySchemes[name];
    return { type, scheme, place, key, flows };
  };
  return {
    tags: operation.tags,
    deprecated: operation.deprecated ?? false,
    parameters: Object.fromEntries(
      (operation.parameters ?? []).map((parameter) => [
        `${parameter.in} ${parameter.name}`,
        { required: parameter.required ?? false, schema: shape(document, parameter.schema, false) },
      ]),
    ),
    body: { required: operation.requestBody?.required ?? false, content: content(operation.requestBody, false) },
    responses: Object.fromEntries(
      statuses.map((status) => [status, operation.responses[status] && content(operation.responses[status], true)]),
    ),
    documents422: "422" in operation.responses,
    callbacks: mapValues(operation.callbacks, (paths) => outgoing(document, paths)),
    security: operation.security?.flatMap(Object.entries).map(([name, scopes]) => ({ ...scheme(name), needs: scopes })),
  };
}

/** The requests that an API sends: its webhooks, or one callback. FastAPI adds a 422, which the receiver need not have. */
const outgoing = (document, paths) =>
  mapValues(paths, (operations) =>
    mapValues(operations, (operation) => ({ ...contract(document, operation, ["200"]), documents422: undefined })),
  );

// Where FastAPI's document is wrong, the recorded one is corrected before the comparison. Each correction names the
// exact value that is expected instead, so it cannot hide another difference.
const CORRECTIONS = {
  // FastAPI documents the alias, though this route sends the field's name.
  "GET /responses/account-by-name": ({ responses }) => {
    const schema = responses[200]["application/json"];
    const { displayName, ...others } = schema.properties;
    schema.properties = { ...others, display_name: displayName };
  },
  // Without this format, Swagger UI shows text boxes for a list of files.
  "POST /forms/uploads": ({ body }) => {
    body.content["multipart/form-data"].properties.files.items.format = "binary";
  },
  // Without this format, a client generator reads bytes as text.
  "GET /advanced/pdf": ({ responses }) => {
    responses[200]["application/pdf"].format = "binary";
  },
};

const results = [];
for (const [path, operations] of Object.entries(recorded.paths)) {
  const topic = path.split("/")[1];
  if (options.topics && !options.topics.split(",").includes(topic)) continue;
  for (const [method, operation] of Object.entries(operations)) {
    const statuses = Object.keys(operation.responses).filter((status) => status !== "422");
    const twin = served.paths[path]?.[method];
    const name = `${method.toUpperCase()} ${path}`;
    const expected = contract(recorded, operation, statuses);
    CORRECTIONS[name]?.(expected);
    const problem = twin ? difference(expected, contract(served, twin, statuses)) : "not in the document";
    results.push({ topic, name, problem });
  }
}
if (!options.topics) {
  const problem = difference(outgoing(recorded, recorded.webhooks), outgoing(served, served.webhooks));
  results.push({ topic: "webhooks", name: "webhooks", problem });
}
process.exitCode = report(results);
