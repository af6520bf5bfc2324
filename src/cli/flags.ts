import { parseArgs } from "node:util";
import { fromText } from "../process/serve-config.js";
import { UsageError } from "../server/start-error.js";
import type { Flag, Flags, Values } from "./command.js";

const kebab = (name: string) => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

/** The number of letters to add, drop or change to get from one word to the other. */
function distance(from: string, to: string): number {
  let row = Array.from({ length: to.length + 1 }, (_, at) => at);
  for (const [line, letter] of [...from].entries()) {
    const next = [line + 1];
    for (let at = 0; at < to.length; at++) {
      const changed = (row[at] as number) + (letter === to[at] ? 0 : 1);
      next.push(Math.min(changed, (row[at + 1] as number) + 1, (next[at] as number) + 1));
    }
    row = next;
  }
  return row[to.length] as number;
}

/** ` Did you mean …?`, or nothing if no word is near. */
export function suggestion(typed: string, words: readonly string[]): string {
  const [best] = words.toSorted((a, b) => distance(typed, a) - distance(typed, b));
  const near = best && distance(typed, best) <= 2 ? best : words.find((word) => word.startsWith(typed));
  return near ? ` Did you mean ${near}?` : "";
}

function spellingsOf(flags: Flags): Map<string, [key: string, flag: Flag]> {
  const spellings = new Map<string, [string, Flag]>();
  for (const [key, flag] of Object.entries(flags)) {
    spellings.set(`--${kebab(key)}`, [key, flag]);
    if (flag.kind.type === "switch") spellings.set(`--no-${kebab(key)}`, [key, flag]);
  }
  return spellings;
}

function textOf({ kind }: Flag, text: string, name: string): string | number {
  try {
    return fromText(kind, text, name);
  } catch (error) {
    throw new UsageError((error as Error).message);
  }
}

/** Reads a command's arguments. Of a flag that is given twice the last counts, unless it takes a list. */
export function parseFlags(args: string[], flags: Flags): { target: string | undefined; values: Values } {
  const spellings = spellingsOf(flags);
  const typeOf = ({ kind }: Flag) => ({ type: kind.type === "switch" ? "boolean" : "string" }) as const;
  const options = Object.fromEntries([...spellings].map(([name, [, flag]]) => [name.slice(2), typeOf(flag)]));
  const { tokens, positionals } = parseArgs({ args, options, strict: false, tokens: true });
  const values: Values = {};
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const { rawName: name, value, inlineValue } = token;
    const [key, flag] = spellings.get(name) ?? [];
    if (!key || !flag) throw new UsageError(`There is no flag ${name}.${suggestion(name, [...spellings.keys()])}`);
    if (flag.kind.type === "switch") {
      if (value !== undefined) throw new UsageError(`${name} takes no value.`);
      values[key] = name === `--${kebab(key)}`;
    } else if (value === undefined || (!inlineValue && value.startsWith("--"))) {
      throw new UsageError(`${name} needs a value: ${name} ${flag.value}.`);
    } else if (flag.kind.type === "list") values[key] = [...((values[key] as string[] | undefined) ?? []), value];
    else values[key] = textOf(flag, value, name);
  }
  if (positionals.length > 1) throw new UsageError(`Give one file, not ${positionals.join(" and ")}.`);
  return { target: positionals[0], values };
}

/** Rows as aligned columns. */
export function columns(rows: readonly (readonly string[])[], indent = ""): string {
  const widths = rows[0]?.map((_, at) => Math.max(...rows.map((row) => row[at]?.length ?? 0))) ?? [];
  const lines = rows.map((row) => indent + row.map((cell, at) => cell.padEnd(widths[at] ?? 0)).join("  "));
  return lines.map((line) => line.trimEnd()).join("\n");
}

export function describeFlags(flags: Flags): string {
  const row = ([key, { isOn, value, help }]: [string, Flag]) => [
    `--${isOn ? "no-" : ""}${kebab(key)}${value ? ` ${value}` : ""}`,
    help,
  ];
  return columns(Object.entries(flags).map(row), "  ");
}
