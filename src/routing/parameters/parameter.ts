import { alternatives } from "../../models/compiler/graph.js";
import type { Field, Member, Node } from "../../models/compiler/node.js";
import { inputAliases, snakeCase } from "../../models/kinds/structures/object/members.js";
import { fieldOf } from "../../models/schema.js";
import { type BodyOptions, Marker, type ParameterLocation, type QueryOptions } from "./markers.js";

/** A value that is read from the request. */
export interface Parameter {
  readonly name: string;
  readonly place: ParameterLocation;
  /** What it is called on the wire. */
  readonly key: string;
  /** `key`, and then the other keys of a list of aliases. */
  readonly keys: readonly string[];
  readonly field: Field;
  readonly options: QueryOptions & BodyOptions;
}

/** The shapes that a value may have. A list counts as the shape of its items. */
function leafShapes(root: Node, seen = new Set<Node>()): string[] {
  return alternatives(root).flatMap((node) => {
    if (seen.has(node)) return [];
    seen.add(node);
    if (node.shape === "list") return node.children().flatMap((item) => leafShapes(item, seen));
    if (node.choices?.every((choice) => choice === null)) return [];
    return node.shape === "record" ? "object" : node.shape === "bytes" ? "scalar" : node.shape;
  });
}

/** Whether a value can only be sent as JSON. */
export const isStructured = (node: Node): boolean => leafShapes(node).includes("object");

/** Whether it is an object whose keys can each be a parameter. */
export const isSpreadable = (node: Node): boolean =>
  alternatives(node).every(({ shape }) => shape === "object" || shape === "record");

export const isFile = (node: Node): boolean => leafShapes(node).includes("file");

/** The fields of an object, or of each object in a union. */
export function membersUnder(node: Node): Member[] {
  const members = alternatives(node).flatMap((each) => each.members ?? []);
  const keys = members.map(({ inputKeys }) => JSON.stringify(inputKeys));
  return members.filter((_, at) => keys.indexOf(keys[at] as string) === at);
}

/** The key of a parameter or of a model's field. A header's is spelled with dashes, unless it has an alias. */
export function wireKey(place: ParameterLocation, name: string, { meta }: Field, generated = name): string {
  const [alias] = inputAliases(meta);
  return alias ?? (place === "header" ? snakeCase(name).replaceAll("_", "-") : generated);
}

function inferPlace(name: string, node: Node): ParameterLocation {
  const [shape = "scalar", ...others] = new Set(leafShapes(node));
  if (others.length > 0 || shape === "opaque") {
    throw new TypeError(`It is not clear where "${name}" comes from. Mark it: query(…), header(…) or body(…).`);
  }
  if (shape === "file") return "form";
  if (shape === "scalar") {
    const isNested = alternatives(node).some((list) => list.shape === "list" && list.children().some(isList));
    return isNested ? "body" : "query";
  }
  return "body";
}

export const isList = (node: Node): boolean => alternatives(node).some(({ shape }) => shape === "list");

function assertFitsLocation({ name, place, field: { node }, options }: Parameter): void {
  const holdsFile = isFile(node) || membersUnder(node).some((member) => isFile(member.field.node));
  if (holdsFile && place !== "form")
    throw new TypeError(`"${name}" holds a file, which only a form can send. Use form(…).`);
  if (place === "form" || place === "body") return;
  if (options.style === "deepObject") {
    if (!isSpreadable(node) && !leafShapes(node).includes("opaque"))
      throw new TypeError(`"${name}" is a deepObject, but not an object. Remove the style.`);
    return;
  }
  if (place === "path" && (isStructured(node) || isList(node))) {
    throw new TypeError(`"${name}" is in the path, which holds only single values. Rename it, or use a scalar.`);
  }
  const nested = isSpreadable(node) ? membersUnder(node).find(({ field }) => isStructured(field.node)) : undefined;
  if (nested || (!isSpreadable(node) && leafShapes(node).every((shape) => shape === "object") && isStructured(node))) {
    const fix = place === "query" ? 'Use { style: "deepObject" }, or the body.' : "Use the body.";
    throw new TypeError(`"${name}${nested ? `.${nested.name}` : ""}" holds objects, which a ${place} cannot. ${fix}`);
  }
}

/** Decides where a declared parameter comes from. */
export function toParameter(name: string, declared: unknown, pathNames: readonly string[]): Parameter {
  const marker = declared instanceof Marker ? declared : undefined;
  const field = fieldOf(marker ? marker.schema : declared, `The parameter "${name}"`);
  const aliases = inputAliases(field.meta);
  const pathKey = (aliases.length > 0 ? aliases : [name]).find((key) => pathNames.includes(key));
  if (marker && pathNames.includes(name) && wireKey("path", name, field) === name) {
    throw new TypeError(`"${name}" is in the path, but is marked ${marker.place}(). Remove the marker, or rename it.`);
  }
  const place =
    marker?.place ?? (pathKey !== undefined || pathNames.includes(name) ? "path" : inferPlace(name, field.node));
  const key = place === "path" ? (pathKey ?? name) : wireKey(place, name, field);
  const keys = place === "path" ? [key] : [key, ...aliases.slice(1)];
  const parameter = { name, place, key, keys, field, options: marker?.options ?? {} };
  assertFitsLocation(parameter);
  return parameter;
}
