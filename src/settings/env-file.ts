import { readFileSync } from "node:fs";
import { decodeText, TextError } from "../models/json/text.js";

/** Text, and the references in it. */
export type Value = (string | { name: string; default: Value })[];

/** One `NAME=value` of a `.env` file. */
export interface Assignment {
  name: string;
  value: Value;
  /** The file and the line, for an error. */
  location(): string;
}

const BLANK = /\s*(?:#[^\n]*)?/y;
const NAME = /(?:export[^\S\n]+)?([^\s=#'"]+)[^\S\n]*(=?)/y;
const SPACE = /[^\S\n]*/y;
const BARE = /[^\n]*/y;
const LINE_END = /[^\S\n]*(?:#[^\n]*)?(?:\n|$)/y;
const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t" };
const BARE_TOKEN = /\$\{(?<name>[\w.]+)(?:\}|:-)|./gs;
const QUOTED_TOKEN = /\\(?<escaped>[nrt"'\\$])|\$\{(?<name>[\w.]+)(?:\}|:-)|./gs;

/** The text of a file in any Unicode encoding. */
export function readText(path: string | URL): string {
  try {
    return decodeText(readFileSync(path));
  } catch (cause) {
    if (cause instanceof TextError) throw new Error(`${path}: ${cause.message}. Save the file as UTF-8.`, { cause });
    throw cause;
  }
}

class Scanner {
  at = 0;

  constructor(readonly text: string) {}

  match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text);
    if (match) this.at = pattern.lastIndex;
    return match;
  }

  /** The text up to the quote that matches the current one, with its escapes still in it. */
  quoted(): string | undefined {
    const { text } = this;
    const start = this.at;
    let end = start + 1;
    while (end < text.length && text[end] !== text[start]) end += text[end] === "\\" ? 2 : 1;
    if (end >= text.length) return undefined;
    this.at = end + 1;
    return text.slice(start + 1, end);
  }
}

/** Finds the references in a value. A default ends at its matching brace, and one that never ends is plain text. */
function parseValue(text: string, tokens: RegExp): Value {
  const value: Value = [];
  const openBraces: { at: number; name: string | undefined }[] = [];
  for (const { 0: token, groups: { name, escaped } = {} } of text.matchAll(tokens)) {
    const closed = token === "}" ? openBraces.pop() : undefined;
    if (closed?.name) value.push({ name: closed.name, default: value.splice(closed.at).slice(1) });
    else if (name && token.endsWith("}")) value.push({ name, default: [] });
    else {
      if (name || token === "{") openBraces.push({ at: value.length, name });
      value.push(escaped ? (ESCAPES[escaped] ?? escaped) : token);
    }
  }
  return value;
}

function readValue(scanner: Scanner): Value | undefined {
  const gap = scanner.match(SPACE)?.[0];
  const quote = scanner.text[scanner.at];
  if (quote === "'" || quote === '"') {
    const text = scanner.quoted();
    if (text === undefined) return undefined;
    return quote === "'" ? [text.replace(/\\(['\\])/g, "$1")] : parseValue(text, QUOTED_TOKEN);
  }
  // Only after a space does `#` start a comment: passwords and colours hold it too.
  const [bare = ""] = `${gap}${scanner.match(BARE)?.[0]}`.split(/\s#/, 1);
  return parseValue(bare.trim(), BARE_TOKEN);
}

/** The assignments of a `.env` file, in order. An error names the line, and never shows a value. */
export function readEnvFile(path: string | URL): Assignment[] {
  const scanner = new Scanner(readText(path).replace(/\r\n?/g, "\n"));
  const assignments: Assignment[] = [];
  while (scanner.at < scanner.text.length) {
    if (scanner.match(BLANK)?.[0]) continue;
    const start = scanner.at;
    const location = () => `${path}:${scanner.text.slice(0, start).split("\n").length}`;
    const syntaxError = (why: string) => new SyntaxError(`${location()}: ${why}`);
    const [, name, equals] = scanner.match(NAME) ?? [];
    if (name === undefined || !equals) throw syntaxError("expected NAME=value, or a comment that starts with #.");
    const value = readValue(scanner);
    if (value === undefined) throw syntaxError(`the value of ${name} has no closing quote.`);
    if (!scanner.match(LINE_END)) throw syntaxError(`the value of ${name} goes on after its closing quote.`);
    assignments.push({ name, value, location });
  }
  return assignments;
}
