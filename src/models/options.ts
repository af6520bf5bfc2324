// The command runs TypeScript unchecked, where a misspelt limit, issuer or `exclude` would be silently ignored.
import type { SchemaOptions } from "./types.js";

type Words<List> = List extends `${infer Word} ${infer Rest}` ? Word | Words<Rest> : Exclude<List, "">;

type Differing<A, B> = Exclude<A, B> | Exclude<B, A>;

/** Accepts a list only if its words are exactly `Keys`, so that it cannot drift from the type that it stands for. */
type Naming<Keys, List> = [Differing<Keys, Words<List>>] extends [never]
  ? unknown
  : { differsIn: Differing<Keys, Words<List>> };

const sets = new Map<string, ReadonlySet<string>>();

function wordsOf(list: string): ReadonlySet<string> {
  let words = sets.get(list);
  if (!words) {
    words = new Set(list.trim().split(" "));
    sets.set(list, words);
  }
  return words;
}

function rejectUnknownOptions(who: string, options: unknown, list: string, hint = ""): void {
  if (options === undefined) return;
  const known = wordsOf(list);
  if (typeof options !== "object" || options === null || Array.isArray(options))
    throw new TypeError(`${who}: the options must be an object, with any of: ${[...known].join(", ")}.`);
  for (const key of Object.keys(options)) {
    if (known.has(key)) continue;
    throw new TypeError(`${who}: "${key}" is not an option. ${hint && `${hint} `}They are: ${[...known].join(", ")}.`);
  }
}

/** Rejects an option that is not among `known`: every key of the options' type, with spaces between them. */
export const checkOptions: <Options extends object, List extends string>(
  who: string,
  options: Options | undefined,
  known: List & Naming<keyof Options, List>,
  hint?: string,
) => void = rejectUnknownOptions;

export const META =
  "title description examples deprecated jsonSchemaExtra alias validationAlias serializationAlias exclude";

/** The same for a schema kind, given the options that are its own. */
export function checkSchemaOptions<Options extends object, List extends string>(
  kind: string,
  options: Options,
  own: List & Naming<Exclude<keyof Options, keyof SchemaOptions>, List>,
): void {
  rejectUnknownOptions(`t.${kind}`, options, `${own} strict ${META}`);
}

/** Rejects a value that is given and is none of `choices`. `what` names the option, such as `model: extra`. */
export function checkChoice<T extends string | number>(
  what: string,
  value: T | undefined,
  choices: readonly T[],
): void {
  if (value === undefined || choices.includes(value)) return;
  const all = choices.map((choice) => JSON.stringify(choice)).join(", ");
  throw new TypeError(`${what} is ${typeof value === "string" ? `"${value}"` : value}. Use one of ${all}.`);
}
