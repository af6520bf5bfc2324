import { bodyJson, jsonText } from "../../http/request/body.js";
import { badEscape, percentDecode } from "../../http/url.js";
import { modeOf, parserOf } from "../../models/compiler/compile.js";
import { alternatives, holds, isTransparent, needsExactNumbers } from "../../models/compiler/graph.js";
import { isRequired, type Node } from "../../models/compiler/node.js";
import { FAILED, Run } from "../../models/compiler/run.js";
import type { JsonSchema } from "../../models/types.js";
import { type Entries, setOwn } from "../../models/values.js";
import type { Call } from "../call.js";
import { type DependencyGraph, parametersOf } from "../dependencies/dependency-graph.js";
import { isList, isSpreadable, isStructured, membersUnder, type Parameter, wireKey } from "./parameter.js";
import type { ParameterSource } from "./sources.js";
import { type Arity, arityOf, collapse, outlineArity, splitsHeader, standardOutline } from "./text-values.js";

/** Finds a parameter's raw input; undefined where the request has none. */
export type Extractor = (call: Call) => unknown;

export function fromPath({ key }: Parameter, pathNames: readonly string[]): Extractor {
  const index = pathNames.indexOf(key);
  return ({ exchange }) => {
    const value = percentDecode(exchange.pathValues[index] as string);
    if (value === undefined) throw badEscape("path", key);
    return value;
  };
}

function single(source: ParameterSource, key: string, arity: Arity): Extractor {
  const values = source.values(key, arity);
  return (call) => collapse(values(call), arity);
}

/** A form's part that holds JSON. A list may come as one part, or as one part for each item. */
export function jsonPart(source: ParameterSource, key: string, node: Node): Extractor {
  const values = source.values(key, "list");
  const acceptsList = isList(node);
  const exact = needsExactNumbers(node);
  return (call) => {
    const parts = values(call)?.map((part) => {
      return bodyJson(typeof part === "string" ? part : jsonText(part as Uint8Array, undefined, [key]), call, exact, [
        key,
      ]);
    });
    return acceptsList && parts?.length === 1 && Array.isArray(parts[0])
      ? parts[0]
      : collapse(parts, acceptsList ? "list" : "last");
  };
}

/**
 * For a union of a list and a scalar: a lone value is the scalar where it fits, and otherwise a list of one. Finding
 * that out runs the union's validators once more.
 */
function scalarOrList(source: ParameterSource, key: string, node: Node): Extractor {
  const values = source.values(key, "list");
  const parse = parserOf(node, modeOf("text"));
  return (call) => {
    const list = values(call);
    return list?.length === 1 && parse(list[0], new Run()) !== FAILED ? list[0] : list;
  };
}

export function keyed(source: ParameterSource, { place }: Parameter, key: string, node: Node): Extractor {
  if (place === "form" && isStructured(node)) return jsonPart(source, key, node);
  const arity = arityOf(node);
  const mayBeList = isList(node) || (place === "header" && splitsHeader(standardOutline(node)));
  if (arity === "either" && mayBeList) return scalarOrList(source, key, node);
  // Proxies repeat headers, so a repeated header is a list only where its schema is known to be one.
  return single(source, key, place === "header" && arity === "either" ? "last" : arity);
}

/** The fields of a model or of another library's object, each as the key that it is parsed from and its look-up. */
export function fieldsOf(
  parameter: Parameter,
  source: ParameterSource,
): { key: string; wire: string; extract: Extractor }[] {
  const { place, field } = parameter;
  const byName = alternatives(field.node).some((node) => node.populateByName);
  const own = membersUnder(field.node).flatMap(({ name, inputKey, inputKeys, field }) => {
    const keys = [{ key: inputKey, wire: wireKey(place, name, field, inputKey) }];
    keys.push(...inputKeys.slice(1).map((key) => ({ key, wire: key })));
    if (byName && !inputKeys.includes(name) && place !== "header") keys.push({ key: name, wire: name });
    return keys.map(({ key, wire }) => ({ key, wire, extract: keyed(source, parameter, wire, field.node) }));
  });
  const standard = Object.entries(standardOutline(field.node).properties ?? {}).map(([key, schema]) => {
    const wire = wireKey(place, key, { ...field, meta: {} });
    return { key, wire, extract: single(source, wire, outlineArity(schema as JsonSchema)) };
  });
  return [...own, ...standard];
}

/** Collects an object from separate keys of the source. An optional one is absent if none of its keys was sent. */
export function spread(parameter: Parameter, source: ParameterSource, reserved: readonly string[]): Extractor {
  const { node } = parameter.field;
  const fields = fieldsOf(parameter, source);
  const record = alternatives(node).find(({ shape }) => shape === "record");
  const standardRest = standardOutline(node).additionalProperties as JsonSchema | false | undefined;
  // A record of the query or the headers is all of them, as a signature or a cache key needs.
  const wires = [...fields.map(({ wire }) => wire), ...(record ? [] : reserved)];
  const known = new Set(parameter.place === "header" ? wires.map((wire) => wire.toLowerCase()) : wires);
  const isOpen =
    record ||
    (standardRest && fields.length === 0) ||
    alternatives(node).some(({ extra }) => extra === "allow" || extra === "forbid");
  // A `before` or another library receives the other keys too, but they do not make an optional object present.
  const inspectsOthers = standardRest !== undefined || holds(node, ({ hasBefore }) => hasBefore, isTransparent);
  const seesAll = isOpen || (inspectsOthers && parameter.place !== "header");
  let otherArity: Arity = isOpen ? "either" : "last";
  if (record?.item) otherArity = arityOf(record.item);
  else if (standardRest) otherArity = outlineArity(standardRest);
  const required = isRequired(parameter.field);
  return (call) => {
    const input: Entries = {};
    let isPresent = required;
    const add = (key: string, value: unknown, counts: unknown) => {
      if (value === undefined) return;
      setOwn(input, key, value);
      if (counts) isPresent = true;
    };
    if (seesAll)
      for (const key of source.keys(call)) if (!known.has(key)) add(key, single(source, key, otherArity)(call), isOpen);
    for (const { key, extract } of fields) add(key, extract(call), true);
    return isPresent ? input : undefined;
  };
}

/** Whether a parameter is an object whose fields are separate keys of its source. */
export const isSpread = ({ field: { node }, options, place }: Parameter): boolean =>
  place !== "path" && options.style !== "deepObject" && (isSpreadable(node) || standardOutline(node).type === "object");

/** The keys in a parameter's place that the rest of its route reads. They do not count as a model's extra keys. */
export function siblingKeys(parameter: Parameter, source: ParameterSource, graph: DependencyGraph): string[] {
  const siblings = parametersOf(graph).filter((other) => other !== parameter && other.place === parameter.place);
  const keysOf = (other: Parameter) => {
    if (!isSpread(other)) return other.keys;
    const wires = fieldsOf(other, source).map(({ wire }) => wire);
    // In a form, a model may also come as one part under its own key.
    return other.place === "form" ? [...wires, ...other.keys] : wires;
  };
  const schemes = [...graph.security.keys()].map(({ security }) => security?.scheme);
  return [
    ...siblings.flatMap(keysOf),
    ...schemes.flatMap((scheme) => (scheme?.in === parameter.place ? `${scheme.name}` : [])),
  ];
}
