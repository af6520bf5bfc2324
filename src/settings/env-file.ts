import { readFileSync } from "node:fs";
import { decodeText, TextError } from "../models/json/text.js";

type Environment = Readonly<Record<string, string | undefined>>;

const BLANK = /\s*(?:#[^\n]*)?/y;
const NAME = /(?:export[^\S\n]+)?([^\s=#'"]+)[^\S\n]*(=?)/y;
const SPACE = /[^\S\n]*/y;
const BARE = /[^\n]*/y;
const LINE_END = /[^\S\n]*(?:#[^\n]*)?(?:\n|$)/y;
const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t" };
const ESCAPE_OR_REFERENCE = /\\([nrt"'\\$])|\$\{([\w.]+)(?::-([^${}]*))?\}/g;
const REFERENCE = /\$\{([\w.]+)(?::-([^${}]*))?\}/g;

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

type LookUp = (name: string, fallback: string | undefined) => string;

function readValue(scanner: Scanner, lookUp: LookUp): string | undefined {
  const gap = scanner.match(SPACE)?.[0];
  const quote = scanner.text[scanner.at];
  if (quote === "'") return scanner.quoted()?.replace(/\\(['\\])/g, "$1");
  if (quote === '"') {
    return scanner.quoted()?.replace(ESCAPE_OR_REFERENCE, (_, escaped: string | undefined, name, fallback) => {
      return escaped === undefined ? lookUp(name, fallback) : (ESCAPES[escaped] ?? escaped);
    });
  }
  // Only after a space does `#` start a comment: passwords and colours hold it too.
  const [bare = ""] = `${gap}${scanner.match(BARE)?.[0]}`.split(/\s#/, 1);
  return bare.trim().replace(REFERENCE, (_, name, fallback) => lookUp(name, fallback));
}

/**
 * The variables of a `.env` file, under their names as written. `${NAME}` is looked up among the lines before it, and
 * then in `environment`. An error names the line, and never shows a value.
 */
export function readEnvFile(path: string | URL, environment: Environment = process.env): Map<string, string> {
  const scanner = new Scanner(readText(path).replace(/\r\n?/g, "\n"));
  const variables = new Map<string, string>();
  const anyCase = new Map<string, string>();
  const lookUp: LookUp = (name, fallback) => {
    const inherited = Object.hasOwn(environment, name) ? environment[name] : undefined;
    return (variables.get(name) ?? anyCase.get(name.toUpperCase()) ?? inherited) || (fallback ?? "");
  };
  while (scanner.at < scanner.text.length) {
    if (scanner.match(BLANK)?.[0]) continue;
    const start = scanner.at;
    const syntaxError = (why: string) =>
      new SyntaxError(`${path}:${scanner.text.slice(0, start).split("\n").length}: ${why}`);
    const [, name, equals] = scanner.match(NAME) ?? [];
    if (name === undefined || !equals) throw syntaxError("expected NAME=value, or a comment that starts with #.");
    const value = readValue(scanner, lookUp);
    if (value === undefined) throw syntaxError(`the value of ${name} has no closing quote.`);
    if (!scanner.match(LINE_END)) throw syntaxError(`the value of ${name} goes on after its closing quote.`);
    // Moved to the end, so that the last line also wins among names that differ in case.
    variables.delete(name);
    variables.set(name, value);
    anyCase.set(name.toUpperCase(), value);
  }
  return variables;
}
