// Prints TypeScript. Whatever comes from the app goes through `literal`, a key function or `docComment`, and so stays text.

const WIDTH = 80;

/** Control characters, line separators, lone surrogates, and the marks that reorder text on screen. */
const INVISIBLE = /[\p{Cc}\p{Cs}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

const escapeInvisible = (text: string) =>
  text.replace(INVISIBLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);

export const isIdentifier = (name: string): boolean =>
  /^[\p{L}_$][\p{L}\d_$]*$/u.test(name) && !/[^\0-\uffff]/u.test(name);

export const literal = (value: unknown): string => escapeInvisible(JSON.stringify(value));

/** A key in a type. */
export const typeKey = (name: string): string => (/^[a-z_$][\w$]*$/i.test(name) ? name : literal(name));

/** A key in an object literal, where a plain `__proto__` would set the prototype. */
export const valueKey = (name: string): string => (name === "__proto__" ? `[${literal(name)}]` : typeKey(name));

/** A doc comment and its line break, or nothing. In `text` no `@` starts a tag, or a directive such as `@ts-ignore`. */
export function docComment(text: unknown, tags: Record<string, string | undefined> = {}): string {
  const prose = typeof text === "string" && text.trim() !== "" ? text.trim().split(/\r\n|[\r\n]/) : [];
  const safe = (line: string) =>
    escapeInvisible(line.replaceAll("\t", "  "))
      .replaceAll("*/", "*\\/")
      .replace(/(?<!\w)@/g, "\\@");
  const lines = [
    ...prose.map(safe),
    ...Object.entries(tags).flatMap(([tag, value]) => (value === undefined ? [] : `@${tag} ${safe(value)}`)),
  ].map((line) => line.trimEnd());
  if (lines.length <= 1) return lines.map((line) => `/** ${line} */\n`).join("");
  return `/**\n${lines.map((line) => ` * ${line}`.trimEnd()).join("\n")}\n */\n`;
}

const indent = (text: string) => text.replace(/^(?=.)/gm, "  ");

const fitsOneLine = (text: string) => text.length <= WIDTH && !text.includes("\n");

/** Braces around items, each on a line of its own. */
export const block = (items: readonly string[], separator: ";" | ","): string =>
  items.length === 0 ? "{}" : `{\n${items.map((item) => indent(item + separator)).join("\n")}\n}`;

/** Braces around items, on one line where they fit. */
export function braces(items: readonly string[], separator: ";" | ","): string {
  const line = `{ ${items.join(`${separator} `)} }`;
  return items.length > 0 && fitsOneLine(line) ? line : block(items, separator);
}

export function brackets(items: readonly string[]): string {
  const line = `[${items.join(", ")}]`;
  return fitsOneLine(line) ? line : `[\n${items.map((item) => indent(`${item},`)).join("\n")}\n]`;
}

/** What follows a `:` or a `=`, with its space: a union on one line, or with a line for each member. */
export function unionAfter(members: readonly string[]): string {
  const line = members.join(" | ") || "never";
  const isCompact =
    members.length <= 1 ||
    fitsOneLine(line) ||
    members.slice(1).every((each) => each.length <= 9 && members.length <= 3);
  return isCompact
    ? ` ${line}`
    : `\n${members.map((member) => indent(`| ${member.replaceAll("\n", "\n  ")}`)).join("\n")}`;
}

/** Orders text by code unit, which is the same in every locale. */
export const compareText = (a: string, b: string): number => Number(a > b) - Number(a < b);
