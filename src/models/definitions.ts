import type { Describer } from "./compiler/node.js";
import type { JsonSchema } from "./types.js";

export type Direction = Describer["direction"];

/** A named schema. It stands in for the string of a `$ref` until all are known and can be named. */
export class Definition {
  schema: JsonSchema = {};
  /** Its group of equal definitions while they are compared, and then its address. */
  address = "";

  constructor(
    /** What it describes: a node, an enum or a declared error. */
    readonly owner: object,
    readonly name: string,
    readonly direction: Direction,
    readonly isNameFixed: boolean,
    /** Only definitions of one family are merged when they turn out to be equal. */
    readonly family: unknown = owner,
  ) {}

  toJSON(): string {
    return this.address;
  }
}

/** One owner's definitions, by direction and dump options. */
export type Variants = Map<string, Definition>;

/** Gives each definition its final address, and returns the schemas by name. Call `groupEquals` first. */
export function nameDefinitions(
  byOwner: Iterable<Variants>,
  prefix: string,
  reserved: readonly string[],
): Record<string, JsonSchema> {
  const owners = mergeOwners(byOwner).map((owners) => owners.flatMap((variants) => [...variants.values()]));
  const isFixed = (variants: Definition[]) => Number(variants[0]?.isNameFixed);
  const used = new Set(reserved);
  const named = new Map<string, JsonSchema>();
  for (const variants of owners.sort((a, b) => isFixed(b) - isFixed(a))) {
    const base = uniqueName(variants[0]?.name.replace(/[^\w.-]/g, "_") ?? "", used);
    const names = new Map<string, string>();
    const isSplit = new Set(variants.map(({ address }) => address)).size > 1;
    for (const variant of variants) {
      const suffix = variant.direction === "input" ? "Input" : "Output";
      const name = names.get(variant.address) ?? (isSplit ? uniqueName(`${base}-${suffix}`, used) : base);
      names.set(variant.address, name);
      named.set(name, variant.schema);
      variant.address = prefix + name;
    }
  }
  return Object.fromEntries([...named].sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** Groups the owners that can share a name: those of one family whose common variants are equal. */
function mergeOwners(byOwner: Iterable<Variants>): Variants[][] {
  const merged: Variants[][] = [];
  const byFamily = new Map<unknown, Variants[][]>();
  for (const variants of byOwner) {
    const family = variants.values().next().value?.family;
    const relatives = byFamily.get(family) ?? [];
    const agrees = (other: Variants) =>
      [...variants].every(([variant, { address }]) => (other.get(variant)?.address ?? address) === address);
    const equal = relatives.find((owners) => owners.every(agrees));
    if (equal) equal.push(variants);
    else {
      const owners = [variants];
      merged.push(owners);
      byFamily.set(family, [...relatives, owners]);
    }
  }
  return merged;
}

/** Starts with one group for each family, and splits groups until equal addresses mean equal schemas, through cycles too. */
export function groupEquals(definitions: readonly Definition[]): void {
  const families = new Map(definitions.map(({ family }, index) => [family, `${index}`]));
  for (const definition of definitions) definition.address = families.get(definition.family) as string;
  for (let count = families.size; ; ) {
    const signatures = definitions.map(({ address, schema }) => `${address} ${JSON.stringify(schema)}`);
    const groups = new Map(signatures.map((signature, index) => [signature, `${index}`]));
    if (groups.size === count) return;
    count = groups.size;
    for (const [index, definition] of definitions.entries()) {
      definition.address = groups.get(signatures[index] as string) as string;
    }
  }
}

/** Returns `wanted`, with a number after it if that name is in use, and adds the result to `used`. */
export function uniqueName(wanted: string, used: Set<string>): string {
  let name = wanted;
  for (let number = 2; used.has(name); number++) name = `${wanted}${number}`;
  used.add(name);
  return name;
}
