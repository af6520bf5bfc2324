import { js, ref } from "../../compiler/code.js";
import type { Parser } from "../../compiler/node.js";
import { scalar, writeString } from "../../compiler/scalar.js";
import { withShortcut } from "../../compiler/shortcut.js";
import { counted, issueType } from "../../issues.js";
import { checkChoice, checkOptions, checkSchemaOptions } from "../../options.js";
import type { JsonSchema, LengthOptions, Schema, StringRules, WithAliasList } from "../../types.js";

/** The options of `t.string`. Lengths count code points, and are measured after trimming. */
export interface StringOptions extends LengthOptions {
  /** Must match somewhere in the string; anchor it to match the whole. */
  pattern?: RegExp | string;
  trim?: boolean;
  case?: "lower" | "upper";
}

export const STRING_TYPE = issueType("string_type", "Input should be a valid string");
const TOO_SHORT = issueType<{ min_length: number }>(
  "string_too_short",
  ({ min_length }) => `String should have at least ${counted(min_length, "character")}`,
);
const TOO_LONG = issueType<{ max_length: number }>(
  "string_too_long",
  ({ max_length }) => `String should have at most ${counted(max_length, "character")}`,
);
const PATTERN_MISMATCH = issueType<{ pattern: string }>(
  "string_pattern_mismatch",
  ({ pattern }) => `String should match pattern '${pattern}'`,
);

export function codePoints(text: string): number {
  let count = 0;
  for (let index = 0; index < text.length; count++) index += (text.codePointAt(index) as number) > 0xffff ? 2 : 1;
  return count;
}

/** Outside Unicode mode a lone brace is text, but so are an escape that JavaScript does not know and `[:alpha:]`. */
const MISREAD = /\\(?![bBcdDfnrsStvwW]|k<|x[\da-fA-F]{2}|u[\da-fA-F]{4})[a-zA-Z]|\[:\^?[a-z]+:\]/;

function toRegExp(pattern: RegExp | string): RegExp {
  // With `g` or `y`, a test would start where the last one ended.
  if (typeof pattern !== "string") return new RegExp(pattern, pattern.flags.replace(/[gy]/g, ""));
  // Unicode mode rejects harmless escapes such as `\-`, which patterns from other languages are full of.
  const source = pattern.replace(/\\[ -/:-@[-`{-~]/g, (escaped) => `\\x${escaped.charCodeAt(1).toString(16)}`);
  try {
    return new RegExp(source, "u");
  } catch (error) {
    if (!MISREAD.test(source)) return new RegExp(source);
    const why = (error as Error).message.split(": ").at(-1);
    throw new SyntaxError(
      `The pattern ${pattern} is not valid in JavaScript (${why}). It has ^ and $ for \\A and \\z, and \\p{L} for [:alpha:].`,
    );
  }
}

const sourceOf = (pattern: RegExp | string) => (typeof pattern === "string" ? pattern : pattern.source);

const parseAnyString = withShortcut<string>(
  (input, run) => (typeof input === "string" ? input : run.fail(STRING_TYPE, input)),
  (value) => js`typeof ${value} === "string"`,
);

export function stringParser({
  minLength = 0,
  maxLength = Infinity,
  pattern,
  trim,
  case: casing,
}: WithAliasList<StringOptions>) {
  if (minLength === 0 && maxLength === Infinity && pattern === undefined && !trim && !casing) return parseAnyString;
  const regExp = pattern === undefined ? undefined : toRegExp(pattern);
  const parse: Parser<string> = (input, run) => {
    if (typeof input !== "string") return run.fail(STRING_TYPE, input);
    if (run.keepsText) return input;
    const text = trim ? input.trim() : input;
    // A code point is one or two units long, so most strings need no counting.
    if (text.length < minLength * 2 - 1 && codePoints(text) < minLength) {
      return run.fail(TOO_SHORT, input, { min_length: minLength });
    }
    if (text.length > maxLength && codePoints(text) > maxLength) {
      return run.fail(TOO_LONG, input, { max_length: maxLength });
    }
    if (regExp?.test(text) === false) return run.fail(PATTERN_MISMATCH, input, { pattern: sourceOf(pattern ?? "") });
    if (casing === undefined) return text;
    return casing === "lower" ? text.toLowerCase() : text.toUpperCase();
  };
  if (trim || casing) return parse;
  return withShortcut(
    parse,
    (value) => js`typeof ${value} === "string"
      ${minLength > 0 && js`&& ${value}.length >= ${minLength * 2 - 1}`}
      ${maxLength < Infinity && js`&& ${value}.length <= ${maxLength}`}
      ${regExp && js`&& ${ref(regExp)}.test(${value})`}`,
  );
}

/** A field's own options, over those that its model gives to all strings. */
export function withModelRules(
  own: WithAliasList<StringOptions>,
  strings: StringRules | undefined,
): WithAliasList<StringOptions> {
  if (!strings) return own;
  return { ...strings, ...Object.fromEntries(Object.entries(own).filter(([, value]) => value !== undefined)) };
}

function describe({ minLength, maxLength, pattern }: WithAliasList<StringOptions>): JsonSchema {
  // A pattern in JSON Schema has no flags, and without them it would reject valid text.
  const needsFlags = pattern instanceof RegExp && /[imsv]/.test(pattern.flags);
  return { type: "string", minLength, maxLength, pattern: pattern && !needsFlags ? sourceOf(pattern) : undefined };
}

export function checkStringOptions(kind: string, options: WithAliasList<StringOptions>): void {
  checkSchemaOptions(kind, options, "pattern trim case minLength maxLength");
  checkChoice(`t.${kind}: case`, options.case, ["lower", "upper"]);
}

export function checkStringRules(strings: StringRules | undefined): void {
  checkOptions("model: strings", strings, "trim case minLength maxLength");
  checkChoice("model: strings.case", strings?.case, ["lower", "upper"]);
}

/**
 * Text. Nothing else is converted to it.
 *
 * @example
 * t.string({ trim: true, maxLength: 50 }).parse(" Tea "); // "Tea"
 */
export function string(options: WithAliasList<StringOptions> = {}): Schema<string> {
  checkStringOptions("string", options);
  const { minLength } = options;
  const parse = stringParser(options);
  // The limits hold for the text as it was sent, which once its case has changed may no longer meet them.
  const afterwards = options.case ? { trim: options.trim, case: options.case, minLength } : options;
  const parseDecoded = stringParser(afterwards);
  return scalar(options, {
    label: parse === parseAnyString ? "str" : "constrained-str",
    parser: ({ source, strings }) => {
      if (source === "decoded") return parseDecoded;
      return strings ? stringParser(withModelRules(options, strings)) : parse;
    },
    write: writeString,
    describe: (direction, strings) => describe(direction === "input" ? withModelRules(options, strings) : afterwards),
  });
}
