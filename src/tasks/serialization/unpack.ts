import type { Node } from "../../models/compiler/node.js";
import { FAILED, rechecking } from "../../models/compiler/run.js";
import { attachMetadata, metadataOf } from "../../models/kinds/structures/object/instance.js";
import { codecs } from "../../models/kinds/wrappers/custom.js";
import { Secret } from "../../models/secret.js";
import { clone, type Entries } from "../../models/values.js";
import { classOf, decoded, type Tagged } from "./pack.js";
import { NOWHERE, SchemaCursor } from "./schema-cursor.js";

function unpackEntries(entries: object, place: SchemaCursor, hasChanged: boolean): Entries {
  return Object.fromEntries(
    Object.entries(entries).map(([key, item]) => [key, unpack(item, place.entry(key), hasChanged)]),
  );
}

const unpackItems = (items: unknown[], place: SchemaCursor, hasChanged: boolean) =>
  items.map((item, index) => unpack(item, place.item(index), hasChanged));

function unpackModel(stored: Tagged & { $: "model" }, place: SchemaCursor, hasChanged: boolean): unknown {
  const node = place.models.filter(({ model }) => model?.name === stored.name)[stored.nth ?? 0];
  const fields = unpackEntries(stored.v, node ? new SchemaCursor([node]) : place, hasChanged);
  const extras = stored.extras === undefined ? undefined : (unpack(stored.extras, NOWHERE, false) as Entries);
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
  place: SchemaCursor,
  hasChanged: boolean,
): unknown {
  const { customs } = place;
  const likeliest = customs[nth] ?? customs[0];
  if (!likeliest) return unpack(v, place, hasChanged);
  for (const node of name === undefined ? [] : new Set([likeliest, ...customs])) {
    try {
      const value = decodeWith(node, v, hasChanged);
      if (classOf(value) === name) return value;
    } catch {
      // It was another member's value. If it is nobody's, the line below throws.
    }
  }
  return decodeWith(likeliest, v, hasChanged);
}

const isCustomOrNothing = (data: unknown) => data === null || ["custom", "undefined"].includes(Object(data).$);

/** The reverse of `pack`. With `hasChanged`, the schema is not the one that the value was packed with. */
export function unpack(data: unknown, place: SchemaCursor, hasChanged: boolean): unknown {
  const [only, other] = place.nodes;
  // The schema has gained a custom kind around what it had.
  if (hasChanged && only && !other && codecs.has(only) && !isCustomOrNothing(data)) return decodeWith(only, data, true);
  if (typeof data !== "object" || data === null) return data;
  if (Array.isArray(data)) return unpackItems(data, place, hasChanged);
  if (!Object.hasOwn(data, "$")) return unpackEntries(data, place, hasChanged);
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
      return new Set(unpackItems(stored.v, place, hasChanged));
    case "map":
      return new Map(unpackItems(stored.v, NOWHERE, hasChanged) as [unknown, unknown][]);
    case "object":
      return unpackEntries(stored.v, place, hasChanged);
    case "custom":
      return unpackCustom(stored, place, hasChanged);
    case "model":
      return unpackModel(stored, place, hasChanged);
    default:
      throw new TypeError(`A stored value has the unknown tag ${JSON.stringify((data as Entries).$)}.`);
  }
}
