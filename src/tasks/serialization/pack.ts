import { modeOf, parserOf } from "../../models/compiler/compile.js";
import type { Node } from "../../models/compiler/node.js";
import { FAILED, Run } from "../../models/compiler/run.js";
import { Invalid, type Issue, showLoc } from "../../models/issues.js";
import { isSet, metadataOf } from "../../models/kinds/structures/object/instance.js";
import { codecs } from "../../models/kinds/wrappers/custom.js";
import { Secret } from "../../models/secret.js";
import { type Entries, isPlainObject, readField } from "../../models/values.js";
import { NO_SCHEMA, SchemaCursor } from "./schema-cursor.js";

/** A value that JSON has no form for. It is a stored format that cannot change: see docs/reference/tasks.md. */
export type Tagged =
  | { $: "undefined" }
  | { $: "number" | "bigint" | "date" | "bytes" | "secret"; v: string }
  | { $: "set" | "map"; v: unknown[] }
  | { $: "object"; v: Entries }
  | { $: "custom"; name?: string; nth?: number; v: unknown }
  | { $: "model"; name: string; nth?: number; v: Entries; unset?: string[]; extras?: unknown };

type Path = Issue["loc"];

/** Deeper than validation allows, so only a circular value reaches it. */
const MAX_DEPTH = 500;

function throwUnstorable(path: Path, what: string, fix: string): never {
  throw new TypeError(`${showLoc(path.slice(0, 10))} is ${what}, which cannot be stored. ${fix}`);
}

/** The name by which a custom kind is told from the others in its union. */
export const classOf = (value: unknown): string => Object(value).constructor?.name ?? "";

/** The value as `node` parses it without running validators, or `FAILED`. */
export function decoded(node: Node, value: unknown, run = new Run()): unknown {
  // As in a union, a custom kind is offered values that it was not written for.
  run.trials = 1;
  run.skipsLimits = true;
  return parserOf(node, modeOf("decoded"))(value, run);
}

function packEntries(entries: [string, unknown][], cursor: SchemaCursor, path: Path): Entries {
  return Object.fromEntries(entries.map(([key, item]) => [key, pack(item, cursor.entry(key), [...path, key])]));
}

const packItems = (items: Iterable<unknown>, cursor: SchemaCursor, path: Path) =>
  Array.from(items, (item, index) => pack(item, cursor.item(index), [...path, index]));

/** The function that packs a value which needs no class of the user's, or undefined where it does. */
function asData(value: unknown, cursor: SchemaCursor, path: Path): (() => unknown) | undefined {
  if (value === null || typeof value === "string" || typeof value === "boolean") return () => value;
  if (value === undefined) return () => ({ $: "undefined" });
  if (Object.is(value, -0)) return () => ({ $: "number", v: "-0" });
  if (typeof value === "number") return () => (Number.isFinite(value) ? value : { $: "number", v: `${value}` });
  if (typeof value === "bigint") return () => ({ $: "bigint", v: `${value}` });
  if (Array.isArray(value)) return () => packItems(value, cursor, path);
  if (value instanceof Date) return () => ({ $: "date", v: value.toJSON() ?? "invalid" });
  if (value instanceof Uint8Array) return () => ({ $: "bytes", v: Buffer.from(value).toString("base64") });
  if (value instanceof Secret) return () => ({ $: "secret", v: value.reveal() });
  if (value instanceof Set) return () => ({ $: "set", v: packItems(value, cursor, path) });
  if (value instanceof Map) return () => ({ $: "map", v: packItems(value, NO_SCHEMA, path) });
  if (!isPlainObject(value)) return undefined;
  return () => {
    const entries = packEntries(Object.entries(value), cursor, path);
    return Object.hasOwn(entries, "$") ? { $: "object", v: entries } : entries;
  };
}

/** An instance is stored as the nearest of its classes that the schema declares, as a dump would write it. */
function packModel(value: unknown, { models }: SchemaCursor, path: Path): Tagged | undefined {
  for (let owner = value; typeof owner === "object" && owner !== null; owner = Object.getPrototypeOf(owner)) {
    const node = models.find(({ model }) => model?.type.prototype === owner);
    if (!node?.model) continue;
    const { name } = node.model;
    const instance = value as object;
    const fields = (node.members ?? [])
      .map((member): [string, unknown] => [member.name, readField(instance, member.name)])
      .filter(([, field]) => field !== undefined);
    const nth = models.filter(({ model }) => model?.name === name).indexOf(node);
    const unset = fields.filter(([key, field]) => !isSet(instance, key, field)).map(([key]) => key);
    const extras = (node.extra === "allow" && metadataOf(instance)?.extras) || {};
    return {
      $: "model",
      name,
      ...(nth > 0 && { nth }),
      v: packEntries(fields, new SchemaCursor([node]), path),
      ...(unset.length > 0 && { unset }),
      ...(Object.keys(extras).length > 0 && { extras: pack(extras, NO_SCHEMA, path) }),
    };
  }
  return undefined;
}

/** An `encode` such as `String` accepts anything, so only a round trip shows which of several kinds a value belongs to. */
function roundTrips(node: Node, wire: unknown, value: unknown): boolean {
  try {
    return Object.getPrototypeOf(Object(codecs.get(node)?.decode(wire))) === Object.getPrototypeOf(Object(value));
  } catch (error) {
    if (error instanceof Invalid || error instanceof TypeError) return false;
    throw error;
  }
}

function packCustom(value: unknown, { customs }: SchemaCursor, path: Path): Tagged | undefined {
  for (const [nth, node] of customs.entries()) {
    if (decoded(node, value) === FAILED) continue;
    const inner = node.children();
    const wire = decoded(inner[0] as Node, codecs.get(node)?.encode(value));
    if (customs.length > 1 && !roundTrips(node, wire, value)) continue;
    const among = customs.length > 1 && { name: classOf(value), ...(nth > 0 && { nth }) };
    return { $: "custom", ...among, v: pack(wire, new SchemaCursor(inner), path) };
  }
  return undefined;
}

/** ArkType keeps the keys that a schema does not declare, and a result must not carry them to whoever reads it. */
function filtered(value: unknown, { nodes }: SchemaCursor): unknown {
  if (typeof value !== "object" || !nodes.some((node) => node.filter)) return value;
  if (nodes.some((node) => !node.filter && decoded(node, value) !== FAILED)) return value;
  const copies = nodes.map((node) => node.filter?.(value) ?? FAILED).filter((copy) => copy !== FAILED);
  // Of a union's members, the one that keeps the most, as in a dump.
  return copies.sort((a, b) => Object.keys(b).length - Object.keys(a).length)[0] ?? value;
}

/**
 * A validated value as JSON data from which `unpack` makes an equal one. A schema's own JSON would not do: there, a
 * `Date` in a union or in `t.unknown` is a string, and an instance has lost its class.
 */
export function pack(given: unknown, cursor: SchemaCursor, path: Path): unknown {
  const value = path[0] === "result" ? filtered(given, cursor) : given;
  if (path.length > MAX_DEPTH) throwUnstorable(path, "nested without end", "Remove the cycle.");
  const data = asData(value, cursor, path);
  const isOtherKind = (node: Node) => !codecs.has(node) && decoded(node, value) !== FAILED;
  if (data && (value == null || cursor.customs.length === 0 || cursor.nodes.some(isOtherKind))) return data();
  const packed = packModel(value, cursor, path) ?? packCustom(value, cursor, path);
  if (packed) return packed;
  if (data) return data();
  const what = typeof value === "object" ? `an instance of ${value?.constructor.name}` : `a ${typeof value}`;
  return throwUnstorable(
    path,
    what,
    "Declare it as a model or with t.custom, with both decode and encode, or pass an id or a path in its place.",
  );
}
