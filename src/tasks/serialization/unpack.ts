import type { Node } from "../../models/compiler/node.js";
import { FAILED, rechecking } from "../../models/compiler/run.js";
import { attachMetadata, metadataOf } from "../../models/kinds/structures/object/instance.js";
import { excludedNames } from "../../models/kinds/structures/object/members.js";
import { codecs } from "../../models/kinds/wrappers/custom.js";
import { Secret } from "../../models/secret.js";
import { clone, type Entries, markExcluded } from "../../models/values.js";
import { classOf, decoded, type Tagged } from "./pack.js";
import { NO_SCHEMA, SchemaCursor } from "./schema-cursor.js";

function unpackEntries(entries: object, cursor: SchemaCursor, hasChanged: boolean): Entries {
  const value = Object.fromEntries(
    Object.entries(entries).map(([key, item]) => [key, unpack(item, cursor.entry(key), hasChanged)]),
  );
  // A route may return a task's result or a message as it is.
  const excluded = excludedNames(cursor.nodes.flatMap(({ members }) => members ?? []));
  return markExcluded(value, excluded);
}

const unpackItems = (items: unknown[], cursor: SchemaCursor, hasChanged: boolean) =>
  items.map((item, index) => unpack(item, cursor.item(index), hasChanged));

function unpackModel(stored: Tagged & { $: "model" }, cursor: SchemaCursor, hasChanged: boolean): unknown {
  const node = cursor.models.filter(({ model }) => model?.name === stored.name)[stored.nth ?? 0];
  const fields = unpackEntries(stored.v, node ? new SchemaCursor([node]) : cursor, hasChanged);
  const extras = stored.extras === undefined ? undefined : (unpack(stored.extras, NO_SCHEMA, false) as Entries);
  // A class that was renamed, or fields that no longer fit, are left to the check of the whole value.
  const values = node && hasChanged ? decoded(node, fields, rechecking()) : fields;
  if (!node?.model || values === FAILED) return { ...extras, ...fields };
  const draft = { ...(values as Entries) };
  const unset = Object.fromEntries((stored.unset ?? []).map((name) => [name, clone(draft[name])]));
  const filled = { ...metadataOf(values as object)?.filled, ...unset };
  attachMetadata(draft, { filled, extras: node.extra === "allow" ? extras : undefined });
  return node.model.copy(draft, (field) => field);
}

function decodeWith(node: Node, data: unknown, hasChanged: boolean): unknown {
  const inner = node.children();
  const found = unpack(data, new SchemaCursor(inner), hasChanged);
  const wire = hasChanged ? decoded(inner[0] as Node, found, rechecking()) : found;
  if (wire === FAILED) throw new TypeError(`A stored value no longer fits its t.custom, which takes ${node.label()}.`);
  return codecs.get(node)?.decode(wire);
}

/** A union's members may have changed places, so the class decides where it can. */
function unpackCustom(
  { name, nth = 0, v }: Tagged & { $: "custom" },
  cursor: SchemaCursor,
  hasChanged: boolean,
): unknown {
  const { customs } = cursor;
  const preferred = customs[nth] ?? customs[0];
  if (!preferred) return unpack(v, cursor, hasChanged);
  for (const node of name === undefined ? [] : new Set([preferred, ...customs])) {
    try {
      const value = decodeWith(node, v, hasChanged);
      if (classOf(value) === name) return value;
    } catch {
      // The value belongs to another member. If none accepts it, the last line throws.
    }
  }
  return decodeWith(preferred, v, hasChanged);
}

const isCustomOrNothing = (data: unknown) => data === null || ["custom", "undefined"].includes(Object(data).$);

/** The reverse of `pack`. With `hasChanged`, the schema is not the one that the value was packed with. */
export function unpack(data: unknown, cursor: SchemaCursor, hasChanged: boolean): unknown {
  const [only, other] = cursor.nodes;
  // The schema has gained a custom kind around what it had.
  if (hasChanged && only && !other && codecs.has(only) && !isCustomOrNothing(data)) return decodeWith(only, data, true);
  if (typeof data !== "object" || data === null) return data;
  if (Array.isArray(data)) return unpackItems(data, cursor, hasChanged);
  if (!Object.hasOwn(data, "$")) return unpackEntries(data, cursor, hasChanged);
  const stored = data as Tagged;
  switch (stored.$) {
    case "undefined":
      return undefined;
    case "number":
      return Number(stored.v);
    case "bigint":
      return BigInt(stored.v);
    case "date":
      return new Date(stored.v);
    case "bytes":
      return new Uint8Array(Buffer.from(stored.v, "base64"));
    case "secret":
      return new Secret(stored.v);
    case "set":
      return new Set(unpackItems(stored.v, cursor, hasChanged));
    case "map":
      return new Map(unpackItems(stored.v, NO_SCHEMA, hasChanged) as [unknown, unknown][]);
    case "object":
      return unpackEntries(stored.v, cursor, hasChanged);
    case "custom":
      return unpackCustom(stored, cursor, hasChanged);
    case "model":
      return unpackModel(stored, cursor, hasChanged);
    default:
      throw new TypeError(`A stored value has the unknown tag ${JSON.stringify((data as Entries).$)}.`);
  }
}
