import { MULTIPART } from "../http/request/form.js";
import { JSON_TYPE } from "../http/response/builders.js";
import { alternatives } from "../models/compiler/graph.js";
import { type Field, isRequired } from "../models/compiler/node.js";
import { type Catalog, plain, titled } from "../models/json-schema.js";
import { asUploads } from "../models/kinds/scalars/file.js";
import type { JsonSchema } from "../models/types.js";
import { type BodyPlan, isFromBody } from "../routing/parameters/body-plan.js";
import { isSpread } from "../routing/parameters/extractors.js";
import { isFile, isStructured, membersUnder, type Parameter, wireKey } from "../routing/parameters/parameter.js";
import { standardOutline } from "../routing/parameters/text-values.js";

const isShown = ({ options }: Parameter) => options.includeInSchema !== false;

const examplesOf = ({ options }: Parameter) => options.examples && plain(options.examples);

function describeOne({ place, options }: Parameter, name: string, schema: JsonSchema, required: boolean): JsonSchema {
  const { description, deprecated } = schema;
  const style =
    options.style === "comma"
      ? { style: "form", explode: false }
      : options.style && { style: "deepObject", explode: true };
  return {
    name,
    in: place,
    required: required || place === "path",
    schema: titled(name, schema),
    description,
    deprecated,
    ...style,
  };
}

function describeParameter(parameter: Parameter, catalog: Catalog): JsonSchema[] {
  const { place, key, field } = parameter;
  const describe = (name: string, of: Field, required: boolean) =>
    describeOne(parameter, name, catalog.describe(of, "input"), required);
  const members = membersUnder(field.node);
  const outline = standardOutline(field.node);
  if (!isSpread(parameter) || (members.length === 0 && !outline.properties)) {
    return [{ ...describe(key, field, isRequired(field) && !isSpread(parameter)), examples: examplesOf(parameter) }];
  }
  const isCertain = isRequired(field) && alternatives(field.node).length === 1;
  return [
    ...members.map(({ name, inputKey, field }) =>
      describe(wireKey(place, name, field, inputKey), field, isCertain && isRequired(field)),
    ),
    ...Object.entries(outline.properties ?? {}).map(([name, schema]) => {
      const required = isCertain && Array.isArray(outline.required) && outline.required.includes(name);
      return describeOne(parameter, wireKey(place, name, { ...field, meta: {} }), schema, required);
    }),
  ];
}

/** The Parameter Objects of a route. One that several dependencies declare is listed once, and is required if any says so. */
export function describeParameters(parameters: readonly Parameter[], catalog: Catalog): JsonSchema[] | undefined {
  const byKey = new Map<string, JsonSchema>();
  const described = parameters
    .filter((each) => !isFromBody(each) && isShown(each))
    .flatMap((each) => describeParameter(each, catalog));
  for (const parameter of described) {
    const key = `${parameter.in} ${parameter.name}`;
    // A name in the path that the route leaves to a dependency is a plain string to the route.
    const isUntyped =
      parameter.in === "path" && Object.values(parameter.schema as JsonSchema).filter(Boolean).length <= 2;
    if (!byKey.has(key) || (parameter.required && !isUntyped)) byKey.set(key, parameter);
  }
  const order = ["path", "query", "header", "cookie"];
  const sorted = [...byKey.values()].sort((a, b) => order.indexOf(a.in as string) - order.indexOf(b.in as string));
  return sorted.length > 0 ? sorted : undefined;
}

/** Marks a list of bytes as uploads. Unlike a list of files, its own schema cannot: it may also be sent in JSON. */
function withFilePickers(part: JsonSchema): JsonSchema {
  if (Array.isArray(part.anyOf)) return { ...part, anyOf: part.anyOf.map(withFilePickers) };
  const items = part.items as JsonSchema | undefined;
  const isUpload = items?.contentMediaType !== undefined && items.contentMediaType !== JSON_TYPE;
  return isUpload ? { ...part, items: asUploads(items) } : part;
}

/** The Request Body Object. Undefined where all of the body is hidden. */
export function describeBody(
  plan: BodyPlan,
  all: readonly Parameter[],
  id: string,
  catalog: Catalog,
): JsonSchema | undefined {
  const { mediaType } = plan;
  // A route and its dependencies may each declare a key, and then a body must fit them all.
  const declarationsOf = (key: string) => all.filter((each) => isFromBody(each) && each.key === key);
  const parameters = plan.parameters.filter(({ key }) => declarationsOf(key).some(isShown));
  const [first] = parameters;
  if (!first) return undefined;
  const describe = ({ key }: Parameter) => {
    const schemas = [...new Map(declarationsOf(key).map(({ field }) => [field.node, field])).values()].map((field) =>
      catalog.describe(field, "input"),
    );
    const schema = titled(key, schemas.length > 1 ? { allOf: schemas } : (schemas[0] as JsonSchema));
    return mediaType === MULTIPART ? withFilePickers(schema) : schema;
  };
  const required = parameters
    .filter(({ key }) => declarationsOf(key).some(({ field }) => isRequired(field)))
    .map(({ key }) => key);
  const parts: { key: string; field: Field }[] = plan.isEmbedded
    ? parameters
    : membersUnder(first.field.node).map(({ inputKey, field }) => ({ key: inputKey, field }));
  const jsonParts = parts.filter(
    ({ field }) => mediaType === MULTIPART && isStructured(field.node) && !isFile(field.node),
  );
  const encoding =
    jsonParts.length > 0
      ? Object.fromEntries(jsonParts.map(({ key }) => [key, { contentType: JSON_TYPE }]))
      : undefined;
  const media = plan.isEmbedded
    ? { schema: embedding(parameters, required, `Body_${id}`, describe), examples: embeddedExamples(parameters) }
    : { schema: describe(first), examples: examplesOf(first) };
  return { required: required.length > 0 || undefined, content: { [mediaType]: { ...media, encoding } } };
}

function embedding(
  parameters: readonly Parameter[],
  required: string[],
  title: string,
  describe: (parameter: Parameter) => JsonSchema,
): JsonSchema {
  const properties = parameters.map((parameter) => [parameter.key, describe(parameter)]);
  return {
    title,
    type: "object",
    properties: Object.fromEntries(properties),
    required: required.length > 0 ? required : undefined,
  };
}

/** Examples of one name, from several parameters, make one example of the whole body. */
function embeddedExamples(parameters: readonly Parameter[]): unknown {
  const merged = new Map<string, { value: object }>();
  for (const { key, options } of parameters) {
    for (const [name, example] of Object.entries(options.examples ?? {})) {
      merged.set(name, {
        ...merged.get(name),
        ...example,
        value: { ...merged.get(name)?.value, [key]: example.value },
      });
    }
  }
  return merged.size > 0 ? plain(merged) : undefined;
}
