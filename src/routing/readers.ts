import { bodyJson, jsonText } from "../http/body.js";
import type { Form } from "../http/form.js";
import { badEscape, percentDecode } from "../http/url.js";
import { modeOf, parserOf } from "../models/compiler/compile.js";
import { defaultOf } from "../models/compiler/defaults.js";
import { alternatives, holds, isTransparent, mayBeNull, needsExactNumbers } from "../models/compiler/graph.js";
import { type Source as InputSource, isRequired, type Node, type Parser } from "../models/compiler/node.js";
import { FAILED } from "../models/compiler/run.js";
import { MISSING } from "../models/issues.js";
import type { JsonSchema } from "../models/types.js";
import { type Entries, readField, setOwn } from "../models/values.js";
import type { BodyPlan } from "./body-plan.js";
import type { Call, Reader } from "./call.js";
import { isList, isSpreadable, isStructured, membersUnder, type Parameter, wireKey } from "./parameter.js";
import { type Source, sourceOf } from "./sources.js";
import { type Arity, arityOf, collapse, deepObject, foreignArity, foreignSchema, Nesting } from "./text-values.js";
import { parametersOf, type Wiring } from "./wiring.js";

/** Finds a parameter's raw input; undefined where the request has none. */
type Pick = (call: Call) => unknown;

/** Validates what `pick` finds. Issues go under the place, and under the key unless the input is the whole place. */
function validating(parameter: Parameter, pick: Pick, source: InputSource, isWhole = false): Reader {
  const { field, key } = parameter;
  const place = parameter.place === "form" ? "body" : parameter.place;
  const parse: Parser = parserOf(field.node, modeOf(source));
  const fallback = defaultOf(field);
  const required = isRequired(field);
  return (call) => {
    const input = pick(call);
    if (input === undefined && !required) return fallback?.make();
    const mark = call.findings.length;
    const value = input === undefined ? call.fail(MISSING, null) : parse(input, call);
    if (value !== FAILED) return value;
    if (!isWhole) call.locate(mark, key);
    call.locate(mark, place);
    return FAILED;
  };
}

function fromPath({ key }: Parameter, pathNames: readonly string[]): Pick {
  const index = pathNames.indexOf(key);
  return ({ exchange }) => {
    const value = percentDecode(exchange.pathValues[index] as string);
    if (value === undefined) throw badEscape("path", key);
    return value;
  };
}

function single(source: Source, key: string, arity: Arity): Pick {
  const values = source.values(key, arity);
  return (call) => collapse(values(call), arity);
}

/** A form's part that holds JSON. A list may come as one part, or as a part an item. */
function jsonPart(source: Source, key: string, node: Node): Pick {
  const values = source.values(key, "list");
  const takesList = isList(node);
  const exact = needsExactNumbers(node);
  return (call) => {
    const parts = values(call)?.map((part) => {
      return bodyJson(typeof part === "string" ? part : jsonText(part as Uint8Array, undefined, [key]), call, exact, [
        key,
      ]);
    });
    return takesList && parts?.length === 1 && Array.isArray(parts[0])
      ? parts[0]
      : collapse(parts, takesList ? "list" : "last");
  };
}

const keyed = (source: Source, { place }: Parameter, key: string, node: Node): Pick =>
  place === "form" && isStructured(node) ? jsonPart(source, key, node) : single(source, key, arityOf(node));

/** The fields of a model or of another library's object, each as the key that it is parsed from and its look-up. */
function fieldsOf(parameter: Parameter, source: Source): { key: string; wire: string; pick: Pick }[] {
  const { place, field } = parameter;
  const byName = alternatives(field.node).some((node) => node.populateByName);
  const own = membersUnder(field.node).flatMap(({ name, inputKey, field }) => {
    const keys = [{ key: inputKey, wire: wireKey(place, name, field, inputKey) }];
    if (byName && name !== inputKey && place !== "header") keys.push({ key: name, wire: name });
    return keys.map(({ key, wire }) => ({ key, wire, pick: keyed(source, parameter, wire, field.node) }));
  });
  const foreign = Object.entries(foreignSchema(field.node).properties ?? {}).map(([key, schema]) => {
    const wire = wireKey(place, key, { ...field, meta: {} });
    return { key, wire, pick: single(source, wire, foreignArity(schema as JsonSchema)) };
  });
  return [...own, ...foreign];
}

/** An object whose keys are the source's own. Absent, unless it is required, where the source has none of them. */
function spread(parameter: Parameter, source: Source, taken: readonly string[]): Pick {
  const { node } = parameter.field;
  const fields = fieldsOf(parameter, source);
  const record = alternatives(node).find(({ shape }) => shape === "record");
  const foreignRest = foreignSchema(node).additionalProperties as JsonSchema | false | undefined;
  // A record of the query or the headers is all of them, as a signature or a cache key needs.
  const wires = [...fields.map(({ wire }) => wire), ...(record ? [] : taken)];
  const known = new Set(parameter.place === "header" ? wires.map((wire) => wire.toLowerCase()) : wires);
  const readsOthers = ({ extra, hasBefore }: Node) => hasBefore || extra === "allow" || extra === "forbid";
  const seesAll = record || foreignRest !== undefined || holds(node, readsOthers, isTransparent);
  const otherArity = record?.item ? arityOf(record.item) : foreignArity(foreignRest || {});
  const required = isRequired(parameter.field);
  return (call) => {
    const input: Entries = {};
    let isEmpty = true;
    const add = (key: string, value: unknown) => {
      if (value === undefined) return;
      setOwn(input, key, value);
      isEmpty = false;
    };
    if (seesAll)
      for (const key of source.keys(call)) if (!known.has(key)) add(key, single(source, key, otherArity)(call));
    for (const { key, pick } of fields) add(key, pick(call));
    return isEmpty && !required ? undefined : input;
  };
}

/** Whether a parameter stands for many keys of its source. */
export const isSpread = ({ field: { node }, options, place }: Parameter): boolean =>
  place !== "path" && options.style !== "deepObject" && (isSpreadable(node) || foreignSchema(node).type === "object");

/** The keys in a parameter's place that the rest of its route reads. They are no extras of a model. */
function keysTaken(parameter: Parameter, source: Source, wiring: Wiring): string[] {
  const siblings = parametersOf(wiring).filter((other) => other !== parameter && other.place === parameter.place);
  const keysOf = (other: Parameter) => {
    if (!isSpread(other)) return other.key;
    const wires = fieldsOf(other, source).map(({ wire }) => wire);
    // In a form, a model may also come as one part under its own key.
    return other.place === "form" ? [...wires, other.key] : wires;
  };
  const schemes = [...wiring.security.keys()].map(({ security }) => security?.scheme);
  return [
    ...siblings.flatMap(keysOf),
    ...schemes.flatMap((scheme) => (scheme?.in === parameter.place ? `${scheme.name}` : [])),
  ];
}

function formModelReader(parameter: Parameter, source: Source, taken: readonly string[]): Reader {
  const asPart = validating(parameter, jsonPart(source, parameter.key, parameter.field.node), "json");
  const foreign = foreignSchema(parameter.field.node);
  if (!foreign.properties && !holds(parameter.field.node, (node) => node.members)) return asPart;
  // The document asks for one JSON part. An HTML form cannot send one, so its plain fields are taken too.
  const asFields = validating(parameter, spread(parameter, source, [parameter.key, ...taken]), "text", true);
  const needsNothing =
    ![foreign.required ?? []].flat().length &&
    !membersUnder(parameter.field.node).some(({ field }) => isRequired(field));
  const fields = fieldsOf(parameter, source);
  const hasOwnKey = fields.some(({ wire }) => wire === parameter.key);
  return (call) => {
    const form = call.body as Form;
    const isSpelledOut = fields.some(({ wire }) => wire !== parameter.key && form.has(wire));
    const isPlain = form.has(parameter.key) ? isSpelledOut && hasOwnKey : isSpelledOut || needsNothing;
    return isPlain ? asFields(call) : asPart(call);
  };
}

const isObject = (body: unknown): body is object => typeof body === "object" && body !== null && !Array.isArray(body);

function bodyReader(parameter: Parameter, { kind, isEmbedded, parameters }: BodyPlan): Reader {
  if (!isEmbedded) {
    const takesNull = isRequired(parameter.field) && mayBeNull(parameter.field.node);
    return validating(
      parameter,
      ({ body }) => (body === null && !takesNull ? undefined : body),
      kind === "raw" ? "text" : "json",
      true,
    );
  }
  const takesNull = mayBeNull(parameter.field.node);
  const read = validating(
    parameter,
    ({ body }) => {
      const value = isObject(body) ? readField(body, parameter.key) : undefined;
      return value === null && !takesNull ? undefined : value;
    },
    "json",
  );
  if (parameters.some(({ field }) => isRequired(field))) return read;
  // A body that is not an object holds none of the parameters, and must not pass for one that leaves them all out.
  const refuse = validating({ ...parameter, field: { node: parameter.field.node, meta: {} } }, () => undefined, "json");
  return (call) => {
    const { body } = call;
    return body === undefined || body === null || isObject(body) ? read(call) : refuse(call);
  };
}

export function readerOf(
  parameter: Parameter,
  pathNames: readonly string[],
  body: BodyPlan | undefined,
  wiring: Wiring,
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
  const taken = keysTaken(parameter, source, wiring);
  if (place === "form" && body?.isEmbedded) return formModelReader(parameter, source, taken);
  return validating(parameter, spread(parameter, source, taken), "text", true);
}
