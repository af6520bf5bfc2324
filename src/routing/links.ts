import type { LinkParams, UrlParams, UrlValue } from "../http/url.js";
import { writerOf } from "../models/compiler/compile.js";
import { WHOLE } from "../models/compiler/dump-plan.js";
import { alternatives, holds, isJsonText } from "../models/compiler/graph.js";
import type { Node } from "../models/compiler/node.js";
import { ValidationError } from "../models/issues.js";
import { asData, asText, writeWithoutSchema, written } from "../models/json/dump.js";
import { contentsOf, fieldOfInstance, isPlainObject } from "../models/values.js";
import { parametersOf } from "./dependencies/dependency-graph.js";
import { isSpread } from "./parameters/extractors.js";
import { membersUnder } from "./parameters/parameter.js";
import { fillPath } from "./path.js";
import type { Route } from "./route.js";

/** A value that a route reads from its URL: `name` in code, and `key` on the wire. */
interface Slot {
  readonly name: string;
  readonly key: string;
  readonly node?: Node | undefined;
}

const fieldsOf = (node: Node): Slot[] =>
  membersUnder(node).map(({ name, inputKey, field }) => ({ name, key: inputKey, node: field.node }));

const hasFields = (value: unknown): value is object =>
  typeof value === "object" && value !== null && (isPlainObject(value) || fieldOfInstance(value) !== undefined);

/** Finds each value's slot. A wire key always means itself, and wins over the same slot given by name. */
function assign(values: Iterable<[string, unknown]>, slots: readonly Slot[], otherNode?: Node): [Slot, unknown][] {
  const byKey = new Map<string, [Slot, unknown]>();
  const givenKeys = new Set<string>();
  for (const [name, value] of values) {
    if (value === undefined) continue;
    const slot = slots.find(({ key }) => key === name) ?? slots.find((each) => each.name === name);
    const { key = name } = slot ?? {};
    if (key === name) givenKeys.add(key);
    if (key === name || !givenKeys.has(key)) byKey.set(key, [slot ?? { name, key, node: otherNode }, value]);
  }
  return [...byKey.values()];
}

/** The wire form of a value whose own text the schema would not read back: bytes, a duration, a custom type. */
function encoded(value: unknown, node: Node | undefined): unknown {
  if (!node || value === null) return value;
  if (isJsonText(node)) return jsonText(value, node);
  if (value instanceof Date) return value;
  // A custom type's number may be in its wire form already, and nothing tells the two apart.
  const isEncodable = typeof value === "number" ? !holds(node, ({ isCustom }) => isCustom) : typeof value === "object";
  if (!isEncodable) return value;
  try {
    const data = written(writerOf(node, WHOLE), value, asData);
    return typeof value === "number" && typeof data !== "string" ? value : data;
  } catch (error) {
    // A link is not validated: the route that it leads to does that.
    if (error instanceof ValidationError) return value;
    throw error;
  }
}

/** The text of a `t.json` value. A string that does not fit its schema is assumed to be JSON text already. */
function jsonText(value: unknown, node: Node): unknown {
  try {
    return written(writerOf(node, WHOLE), value, asText);
  } catch (error) {
    if (!(error instanceof ValidationError)) throw error;
    return typeof value === "string" ? value : written(writeWithoutSchema, value, asText);
  }
}

/** The query's keys and values for one value. An object becomes `key[field]`, as `deepObject` reads it. */
function flatten(key: string, value: unknown, node: Node | undefined): [string, unknown][] {
  const kinds = node ? alternatives(node) : [];
  const itemOf = (shape: Node["shape"]) => kinds.find((kind) => kind.shape === shape)?.item;
  if ((Array.isArray(value) || value instanceof Set) && !(node && isJsonText(node))) {
    return [[key, [...value].map((item) => encoded(item, itemOf("list")))]];
  }
  const isScalar = kinds.length > 0 && kinds.every(({ shape }) => shape === "scalar" || shape === "bytes");
  if (isScalar || !(hasFields(value) || value instanceof Map)) return [[key, encoded(value, node)]];
  const entries = value instanceof Map ? value : Object.entries(contentsOf(value));
  return assign(entries, node ? fieldsOf(node) : [], itemOf("record")).flatMap(([slot, inner]) =>
    flatten(`${key}[${slot.key}]`, inner, slot.node),
  );
}

/** The values by the keys that the route reads, and which of those keys hold a list with commas. */
function onTheWire({ graph, pattern }: Route, params: LinkParams): { values: UrlParams; commas: Set<string> } {
  const parameters = parametersOf(graph).filter(({ place }) => place === "path" || place === "query");
  const slots: Slot[] = [];
  const commas = new Set<string>();
  for (const parameter of parameters) {
    const { name, key, field, options } = parameter;
    const own = isSpread(parameter) ? fieldsOf(field.node) : [{ name, key, node: field.node }];
    slots.push(...own);
    if (options.style === "comma") for (const slot of own) commas.add(slot.key);
  }
  slots.push(...pattern.names.map((name) => ({ name, key: name })));
  // A query model may be given whole, under its parameter's name.
  const isModel = (name: string) => parameters.some((parameter) => parameter.name === name && isSpread(parameter));
  const given = Object.entries(params).flatMap(([name, value]): [string, unknown][] =>
    hasFields(value) && isModel(name) ? Object.entries(contentsOf(value)) : [[name, value]],
  );
  const entries = assign(given, slots).flatMap(([{ key, node }, value]) => flatten(key, value, node));
  return { values: Object.fromEntries(entries) as Record<string, UrlValue>, commas };
}

/** The path and query of the first of `routes` whose path the values fill, or else of the first. */
export function linkTo(routes: readonly Route[], params: LinkParams): string | undefined {
  const links = routes.map((route) => ({ pattern: route.pattern, ...onTheWire(route, params) }));
  const link =
    links.find(({ pattern, values }) => pattern.names.every((name) => (values[name] ?? null) !== null)) ?? links[0];
  return link && fillPath(link.pattern, link.values, link.commas);
}
