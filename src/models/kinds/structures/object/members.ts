import { type DumpPlan, planAt } from "../../../compiler/dump-plan.js";
import { mayBeNull } from "../../../compiler/graph.js";
import type { InputSource, Member, Mode } from "../../../compiler/node.js";
import { type IssueType, issueType } from "../../../issues.js";
import { ExactNumber } from "../../../json/exact-number.js";
import { checkChoice } from "../../../options.js";
import { fieldOf } from "../../../schema.js";
import type { Class, JsonSchema, Meta, StringRules, WithAliasList } from "../../../types.js";
import type { Validator } from "../../wrappers/validator.js";

export const NOT_AN_OBJECT = issueType(
  "model_attributes_type",
  "Input should be a valid dictionary or object to extract fields from",
);

export const DICT_TYPE = issueType("dict_type", "Input should be a valid dictionary");

/** How an object's keys are read. */
export interface KeyOptions<Aliases = "snake_case" | ((field: string) => string)> {
  /** What happens to keys that are not fields. They are ignored by default. */
  extra?: "ignore" | "forbid" | "allow";
  /** Gives an alias to each field that has none. */
  aliases?: Aliases;
  /** Also reads a field by its name where its alias is absent. */
  populateByName?: boolean;
  /** Converts nothing in the fields, unless one says otherwise. */
  strict?: boolean;
}

/** What `t.object` and a model have in common. */
export interface Shape extends KeyOptions {
  readonly members: readonly Member[];
  /** Getters of the class, which are written after the fields. */
  readonly computed: readonly Member[];
  /** The model's class. Without one, values are plain objects. */
  readonly type?: Class<object>;
  readonly frozen?: boolean | undefined;
  readonly strings?: StringRules | undefined;
  readonly before?: Validator | undefined;
  readonly validators?: Readonly<Record<string, Validator | undefined>> | undefined;
  readonly after?: Validator | undefined;
  /** Keywords for its JSON Schema. */
  readonly annotations?: JsonSchema;
}

export const snakeCase = (name: string): string =>
  name.replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, "_").toLowerCase();

export function checkKeyOptions(who: string, { extra, aliases }: KeyOptions): void {
  checkChoice(`${who}: extra`, extra, ["ignore", "forbid", "allow"]);
  if (typeof aliases !== "function") checkChoice(`${who}: aliases, if it is no function,`, aliases, ["snake_case"]);
}

/** The keys that a schema's own options say it is read from, in order. Empty where it has no alias. */
export function inputAliases({ validationAlias, alias }: WithAliasList<Meta>): string[] {
  const given = validationAlias ?? alias;
  if (given === undefined) return [];
  if (!Array.isArray(given)) return [given as string];
  if (given.length > 0 && given.every((key) => typeof key === "string")) return [...new Set(given)];
  throw new TypeError(`validationAlias is ${JSON.stringify(given)}. Use a key, or a list of one or more keys.`);
}

export function membersOf(schemas: object, aliases: KeyOptions["aliases"]): Member[] {
  const rename = aliases === "snake_case" ? snakeCase : aliases;
  return Object.entries(schemas).map(([name, schema]) => {
    const field = fieldOf(schema, `The field "${name}"`);
    const alias = field.meta.alias ?? rename?.(name) ?? name;
    const [inputKey = alias, ...others] = inputAliases(field.meta);
    const inputKeys = [inputKey, ...others];
    const freeAliases = inputKeys.filter((key) => !Object.hasOwn(schemas, key));
    return { name, field, inputKey, inputKeys, freeAliases, outputKey: field.meta.serializationAlias ?? alias };
  });
}

export const isExcluded = ({ field }: Member): boolean => Boolean(field.meta.exclude);

/** Undefined where no field is excluded. */
export const excludedNames = (members: readonly Member[]): string[] | undefined =>
  members.some(isExcluded) ? members.filter(isExcluded).map(({ name }) => name) : undefined;

export function assertDistinctKeys(members: readonly Member[]): void {
  const owners = new Map<string, string>();
  for (const { name, outputKey } of members) {
    const owner = owners.get(outputKey);
    if (owner !== undefined) {
      throw new TypeError(
        `The fields "${owner}" and "${name}" are both written as "${outputKey}". Change one's alias.`,
      );
    }
    owners.set(outputKey, name);
  }
}

/** The keys that a member is read from, in order. */
export function keysOf(
  { name, inputKeys, freeAliases }: Member,
  source: InputSource,
  populateByName = false,
): readonly string[] {
  if (source === "code") return [name];
  if (source === "decoded") return [name, ...freeAliases];
  return populateByName && !inputKeys.includes(name) ? [...inputKeys, name] : inputKeys;
}

/** The source by whose rules a mode reads keys. */
export const keySourceOf = ({ source, readsRows }: Mode): InputSource => (readsRows ? "decoded" : source);

export const writtenKey = ({ name, outputKey }: Member, plan: DumpPlan): string => (plan.byAlias ? outputKey : name);

export function isAlwaysWritten({ name, field }: Member, plan: DumpPlan): boolean {
  if (field.optional || field.meta.exclude || !planAt(plan, name)) return false;
  if (field.fallback && (plan.excludeUnset || plan.excludeDefaults)) return false;
  return !(plan.excludeNull && mayBeNull(field.node));
}

/** Every name that a field goes by. No extra may take one. */
export const reservedKeys = ({ members, computed }: Shape): Set<string> =>
  new Set([...members, ...computed].flatMap(({ name, inputKeys, outputKey }) => [name, ...inputKeys, outputKey]));

const FIELDLESS = [Date, Map, Set, Promise, RegExp, ArrayBuffer, ExactNumber];

/** Whether fields can be read from it: a plain object, or an instance such as an ORM's row. */
export function hasFields(input: unknown): input is object {
  if (typeof input !== "object" || input === null || Array.isArray(input)) return false;
  return (
    input.constructor === Object || !(ArrayBuffer.isView(input) || FIELDLESS.some((type) => input instanceof type))
  );
}

export const notAnObject = ({ type }: Shape): IssueType => (type ? NOT_AN_OBJECT : DICT_TYPE);
