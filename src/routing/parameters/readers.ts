import { bodyText } from "../../http/request/body.js";
import type { Form } from "../../http/request/form.js";
import { modeOf, parserOf } from "../../models/compiler/compile.js";
import { defaultOf } from "../../models/compiler/defaults.js";
import { holds, mayBeNull } from "../../models/compiler/graph.js";
import { type InputSource, isRequired, type Parser } from "../../models/compiler/node.js";
import { FAILED } from "../../models/compiler/run.js";
import { MISSING } from "../../models/issues.js";
import { isPlainObject, readField } from "../../models/values.js";
import type { Call, Reader } from "../call.js";
import type { DependencyGraph } from "../dependencies/dependency-graph.js";
import { type BodyPlan, isBytes } from "./body-plan.js";
import { deepObject, Nesting } from "./deep-object.js";
import { type Extractor, fieldsOf, fromPath, isSpread, jsonPart, keyed, siblingKeys, spread } from "./extractors.js";
import { isStructured, membersUnder, type Parameter } from "./parameter.js";
import { type ParameterSource, sourceOf } from "./sources.js";
import { arityOf, standardOutline } from "./text-values.js";

/** Validates what `extract` finds. Issues go under the place, and under the key unless the input is the whole place. */
function validating(parameter: Parameter, extract: Extractor, source: InputSource, isWhole = false): Reader {
  const { field, key } = parameter;
  const place = parameter.place === "form" ? "body" : parameter.place;
  const parse: Parser = parserOf(field.node, modeOf(source));
  const fallback = defaultOf(field);
  const required = isRequired(field);
  return (call) => {
    const input = extract(call);
    if (input === undefined && !required) return fallback?.make();
    const mark = call.rawIssues.length;
    const value = input === undefined ? call.fail(MISSING, null) : parse(input, call);
    if (value !== FAILED) return value;
    if (!isWhole) call.locate(mark, key);
    call.locate(mark, place);
    return FAILED;
  };
}

/** A model's own key is buffered as bytes, for its JSON part. A plain field with that key is text. */
function withTextAt(source: ParameterSource, textKey: string): ParameterSource {
  const asText = (value: unknown) => (value instanceof Uint8Array ? bodyText(value, undefined, [textKey]) : value);
  return {
    ...source,
    values(key, arity) {
      const values = source.values(key, arity);
      return key === textKey ? (call) => values(call)?.map(asText) : values;
    },
  };
}

const JSON_OBJECT_START = /^\s*\{\s*["}]/;

function isJsonObject(part: unknown, isNullable: boolean): boolean {
  const text = part instanceof Uint8Array ? new TextDecoder().decode(part) : part;
  return typeof text === "string" && (JSON_OBJECT_START.test(text) || (isNullable && text === "null"));
}

function formModelReader(parameter: Parameter, source: ParameterSource, reserved: readonly string[]): Reader {
  const asPart = validating(parameter, jsonPart(source, parameter.key, parameter.field.node), "json");
  const outline = standardOutline(parameter.field.node);
  if (!outline.properties && !holds(parameter.field.node, (node) => node.members)) return asPart;
  // The OpenAPI document asks for one JSON part. An HTML form cannot send one, so its plain fields are accepted too.
  const sameKeyField = membersUnder(parameter.field.node).find(({ inputKeys }) => inputKeys.includes(parameter.key))
    ?.field.node;
  const plain =
    sameKeyField && (isBytes(sameKeyField) || isStructured(sameKeyField)) ? source : withTextAt(source, parameter.key);
  const asFields = validating(parameter, spread(parameter, plain, [...parameter.keys, ...reserved]), "text", true);
  const isNullable = mayBeNull(parameter.field.node);
  const needsNothing =
    ![outline.required ?? []].flat().length &&
    !membersUnder(parameter.field.node).some(({ field }) => isRequired(field));
  const fields = fieldsOf(parameter, source);
  const hasOwnKey = fields.some(({ wire }) => wire === parameter.key);
  return (call) => {
    const form = call.body as Form;
    const hasPlainFields = fields.some(({ wire }) => wire !== parameter.key && form.has(wire));
    const own = form.get(parameter.key);
    const isPlain = own
      ? hasOwnKey && (hasPlainFields || !isJsonObject(own.at(-1), isNullable))
      : hasPlainFields || needsNothing;
    return isPlain ? asFields(call) : asPart(call);
  };
}

function bodyReader(parameter: Parameter, { kind, isEmbedded, parameters }: BodyPlan): Reader {
  if (!isEmbedded) {
    const acceptsNull = isRequired(parameter.field) && mayBeNull(parameter.field.node);
    return validating(
      parameter,
      ({ body }) => (body === null && !acceptsNull ? undefined : body),
      kind === "raw" ? "text" : "json",
      true,
    );
  }
  const acceptsNull = mayBeNull(parameter.field.node);
  const read = validating(
    parameter,
    ({ body }) => {
      const value = isPlainObject(body) ? readField(body, parameter.key) : undefined;
      return value === null && !acceptsNull ? undefined : value;
    },
    "json",
  );
  if (parameters.some(({ field }) => isRequired(field))) return read;
  // A body that is not an object holds none of the parameters, and must not pass for one that leaves them all out.
  const reportMissing = validating(
    { ...parameter, field: { node: parameter.field.node, meta: {} } },
    () => undefined,
    "json",
  );
  return (call) => {
    const { body } = call;
    return body === undefined || body === null || isPlainObject(body) ? read(call) : reportMissing(call);
  };
}

function keyReader(
  parameter: Parameter,
  pathNames: readonly string[],
  body: BodyPlan | undefined,
  graph: DependencyGraph,
): Reader {
  const { place, key, field, options } = parameter;
  if (place === "path") return validating(parameter, fromPath(parameter, pathNames), "text");
  if (place === "body") return bodyReader(parameter, body as BodyPlan);
  if (options.style === "deepObject") {
    const nesting = new Nesting(field.node);
    return validating(parameter, ({ exchange }) => deepObject(exchange.query, key, nesting), "text");
  }
  if (place === "query" && !isSpread(parameter) && arityOf(field.node) === "last") {
    return validating(parameter, ({ exchange }) => exchange.lastInQuery(key), "text");
  }
  const source = sourceOf(parameter);
  if (!isSpread(parameter)) return validating(parameter, keyed(source, parameter, key, field.node), "text");
  const reserved = siblingKeys(parameter, source, graph);
  if (place === "form" && body?.isEmbedded) return formModelReader(parameter, source, reserved);
  return validating(parameter, spread(parameter, source, reserved), "text", true);
}

/** Tests whether a request has a value under the parameter's key. */
function presenceTest(parameter: Parameter): (call: Call) => boolean {
  const { place, key, options } = parameter;
  if (place === "body") return ({ body }) => isPlainObject(body) && readField(body, key) !== undefined;
  const source = sourceOf(parameter);
  if (options.style === "deepObject")
    return (call) => [...source.keys(call)].some((each) => each.startsWith(`${key}[`));
  const values = source.values(key, "last");
  return (call) => values(call) !== undefined;
}

/** Reads a parameter from the first of its keys that the request has. One that is missing is reported under its first. */
export function readerOf(
  parameter: Parameter,
  pathNames: readonly string[],
  body: BodyPlan | undefined,
  graph: DependencyGraph,
): Reader {
  const readFirst = keyReader(parameter, pathNames, body, graph);
  if (parameter.keys.length === 1) return readFirst;
  const choices = parameter.keys.map((key) => {
    const choice = key === parameter.key ? parameter : { ...parameter, key };
    return { isPresent: presenceTest(choice), read: keyReader(choice, pathNames, body, graph) };
  });
  return (call) => (choices.find(({ isPresent }) => isPresent(call))?.read ?? readFirst)(call);
}
