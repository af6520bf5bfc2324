import { checkOptions } from "../options.js";
import type { DumpOptions } from "../types.js";

/** Keys to include or exclude: `true` for a whole value, or a selection inside it. */
export type KeySelection = ReadonlyMap<string, KeySelection | true>;

/** Dump options as they apply at one place in a value. */
export interface DumpPlan {
  readonly include: KeySelection | undefined;
  readonly exclude: KeySelection | undefined;
  readonly excludeUnset: boolean;
  readonly excludeDefaults: boolean;
  readonly excludeNull: boolean;
  readonly byAlias: boolean;
  /** Equal for plans that write the same. */
  readonly key: string;
}

export const EVERY = "__all__";

function toKeySelection(selection: unknown): KeySelection | undefined {
  if (selection === undefined) return undefined;
  if (Array.isArray(selection) || selection instanceof Set)
    return new Map([...selection].map((key) => [`${key}`, true]));
  if (typeof selection !== "object" || selection === null) {
    throw new TypeError(
      "include and exclude take a list of field names, or an object such as { card: { number: true } }.",
    );
  }
  const chosen = Object.entries(selection).filter(([, inner]) => inner);
  return new Map(chosen.map(([key, inner]) => [key, inner === true || (toKeySelection(inner) as KeySelection)]));
}

const spell = (picks: KeySelection | true | undefined): unknown =>
  picks instanceof Map ? [...picks].map(([key, inner]) => [key, spell(inner)]) : picks;

function select(
  flags: Omit<DumpPlan, "include" | "exclude" | "key">,
  include?: KeySelection,
  exclude?: KeySelection,
): DumpPlan {
  const { excludeUnset, excludeDefaults, excludeNull, byAlias } = flags;
  const key = JSON.stringify([excludeUnset, excludeDefaults, excludeNull, byAlias, spell(include), spell(exclude)]);
  return { include, exclude, excludeUnset, excludeDefaults, excludeNull, byAlias, key };
}

export function planOf(options: DumpOptions): DumpPlan {
  checkOptions("dump", options, "include exclude excludeUnset excludeDefaults excludeNull byAlias indent");
  const { excludeUnset = false, excludeDefaults = false, excludeNull = false, byAlias = true } = options;
  const flags = { excludeUnset, excludeDefaults, excludeNull, byAlias };
  return select(flags, toKeySelection(options.include), toKeySelection(options.exclude));
}

/** The plan of a dump with no options. */
export const WHOLE = planOf({});

export const selects = (plan: DumpPlan): boolean => plan.include !== undefined || plan.exclude !== undefined;

type Pick = KeySelection | true | undefined;

function merge(a: Pick, b: Pick): Pick {
  if (a === undefined || b === undefined) return a ?? b;
  if (a === true || b === true) return true;
  return new Map([...a.keys(), ...b.keys()].map((key) => [key, merge(a.get(key), b.get(key)) as KeySelection | true]));
}

function narrow(plan: DumpPlan, pick: (picks: KeySelection) => Pick): DumpPlan | undefined {
  if (!selects(plan)) return plan;
  const include = plan.include ? pick(plan.include) : true;
  const exclude = plan.exclude && pick(plan.exclude);
  if (include === undefined || exclude === true) return undefined;
  return select(plan, include === true ? undefined : include, exclude);
}

/** The plan for the value under `key`, or undefined where it is left out. Without a key: for any key not named. */
export function planAt(plan: DumpPlan, key?: string): DumpPlan | undefined {
  return narrow(plan, (picks) => merge(key === undefined ? undefined : picks.get(key), picks.get(EVERY)));
}

/** The plan for a list's item. An index picks one item; a field name applies to all of them. */
export function planAtIndex(plan: DumpPlan, index?: number, length = 0): DumpPlan | undefined {
  return narrow(plan, (picks) => {
    const fields = new Map([...picks].filter(([key]) => key !== EVERY && !isIndex(key)));
    const every = merge(picks.get(EVERY), fields.size > 0 ? fields : undefined);
    return index === undefined ? every : merge(every, merge(picks.get(`${index}`), picks.get(`${index - length}`)));
  });
}

export const isIndex = (key: string): boolean => /^-?\d+$/.test(key);

/** Whether the plan treats some items of a list differently from others. */
export const selectsByIndex = ({ include, exclude }: DumpPlan): boolean =>
  [...(include?.keys() ?? []), ...(exclude?.keys() ?? [])].some(isIndex);

/** Each distinct plan that an item of a list or a value of a record may be written with, and whether any is left out. */
export function plansWithin(plan: DumpPlan, shape: "list" | "record"): { plans: DumpPlan[]; omitsSome: boolean } {
  const keys = [...(plan.include?.keys() ?? []), ...(plan.exclude?.keys() ?? [])];
  const all =
    shape === "list"
      ? [planAtIndex(plan), ...keys.filter(isIndex).map((key) => planAtIndex(plan, Number(key)))]
      : [planAt(plan), ...keys.map((key) => planAt(plan, key))];
  const plans = new Map(all.flatMap((each) => (each ? [[each.key, each] as const] : [])));
  return { plans: [...plans.values()], omitsSome: all.includes(undefined) };
}
