import { js } from "../../compiler/code.js";
import type { Mode, Parser } from "../../compiler/node.js";
import { FAILED, type Failed, LAX, type Run, STRICT } from "../../compiler/run.js";
import { scalar } from "../../compiler/scalar.js";
import { withShortcut } from "../../compiler/shortcut.js";
import { boundsCheck, describeBounds, MULTIPLE_OF } from "../../constraints/bounds.js";
import { issueType } from "../../issues.js";
import { asDouble, ExactNumber, isDecimalLike } from "../../json/exact-number.js";
import { FINITE_NUMBER } from "../../json/write.js";
import { checkSchemaOptions } from "../../options.js";
import type { BoundOptions, Schema, WithAliasList } from "../../types.js";

/** The options of `t.int` and `t.number`. */
export interface NumberOptions extends BoundOptions {
  multipleOf?: number;
}

export const INT_TYPE = issueType("int_type", "Input should be a valid integer");
export const INT_PARSING = issueType(
  "int_parsing",
  "Input should be a valid integer, unable to parse string as an integer",
);
export const INT_FROM_FLOAT = issueType(
  "int_from_float",
  "Input should be a valid integer, got a number with a fractional part",
);
export const INT_SIZE = issueType(
  "int_parsing_size",
  "Unable to parse input string as an integer, exceeded maximum size",
);
const FLOAT_TYPE = issueType("float_type", "Input should be a valid number");
const FLOAT_PARSING = issueType("float_parsing", "Input should be a valid number, unable to parse string as a number");

/** Python allows an underscore between digits. */
function withoutUnderscores(text: string): string | undefined {
  if (!text.includes("_")) return text;
  return /^_|__|_$/.test(text) ? undefined : text.replaceAll("_", "");
}

/** The sign and digits of an integer that is spelled as Pydantic allows: ` +1_000.0 `. */
export function integerDigits(text: string): string | undefined {
  const digits = /^([+-]?\d[\d_]*)(?:\.0+)?$/.exec(text.trim())?.[1];
  return digits && withoutUnderscores(digits);
}

/** The value of a few digits and nothing else, which is what a path or a query usually holds. */
function plainDigits(text: string): number | undefined {
  if (text.length === 0 || text.length > 15) return undefined;
  let value = 0;
  for (let at = 0; at < text.length; at++) {
    const digit = text.charCodeAt(at) - 0x30;
    if (digit < 0 || digit > 9) return undefined;
    value = value * 10 + digit;
  }
  return value;
}

/** Whether a string may stand for a number or a boolean. In text it is the only form there is. */
export const acceptsStrings = (mode: Mode): boolean => !mode.strict || mode.source === "text";

/** The text of an input that may stand for a number: a string, or an ORM's `Decimal`. */
export function numericText(input: unknown, mode: Mode): string | undefined {
  if (typeof input === "string") return acceptsStrings(mode) ? input : undefined;
  return !mode.strict && isDecimalLike(input) ? `${input}` : undefined;
}

export function toInt(input: unknown, run: Run, mode: Mode): number | Failed {
  let value = asDouble(input);
  if (value === undefined) {
    const text = numericText(input, mode);
    if (text !== undefined) {
      value = plainDigits(text) ?? Number(integerDigits(text));
      if (Number.isNaN(value)) return run.fail(INT_PARSING, input);
    } else if (typeof input === "boolean" && !mode.strict) value = Number(input);
    else return run.fail(INT_TYPE, input);
    run.floor(LAX);
  } else if (typeof input === "number" && !Number.isFinite(input)) {
    // JSON has no infinity, so there it stands for a number of more than 308 digits.
    return run.fail(mode.source === "json" ? INT_SIZE : FINITE_NUMBER, input);
  } else run.floor(STRICT);
  // An `ExactNumber` that rounds to a safe integer has a fraction that a double would lose.
  const hasFraction =
    Number.isFinite(value) &&
    (!Number.isInteger(value) || (input instanceof ExactNumber && Number.isSafeInteger(value)));
  if (hasFraction) return run.fail(mode.strict ? INT_TYPE : INT_FROM_FLOAT, input);
  return Number.isSafeInteger(value) ? value + 0 : run.fail(INT_SIZE, input);
}

const FLOAT = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

export function toNumber(input: unknown, run: Run, mode: Mode): number | Failed {
  let value = asDouble(input);
  if (value === undefined) {
    const given = numericText(input, mode);
    if (given !== undefined) {
      const text = withoutUnderscores(given.trim()) ?? "";
      if (!FLOAT.test(text))
        return run.fail(/^[+-]?(inf|infinity|nan)$/i.test(text) ? FINITE_NUMBER : FLOAT_PARSING, input);
      value = Number(text);
    } else if (typeof input === "boolean" && !mode.strict) value = Number(input);
    else return run.fail(FLOAT_TYPE, input);
    run.floor(LAX);
  } else run.floor(STRICT);
  return Number.isFinite(value) ? value : run.fail(FINITE_NUMBER, input);
}

/** 19.99 is a multiple of 0.01 although the doubles are not; the tolerance is Pydantic's. */
function isMultiple(value: number, step: number): boolean {
  if (Number.isInteger(value) && Number.isInteger(step)) return value % step === 0;
  return Math.abs(value - Math.round(value / step) * step) <= 1e-9;
}

function numberParser(
  isKind: (input: unknown) => boolean,
  convert: (input: unknown, run: Run, mode: Mode) => number | Failed,
  options: WithAliasList<NumberOptions>,
  mode: Mode,
): Parser<number> {
  const { gt, ge, lt, le, multipleOf } = options;
  const bounds = boundsCheck(options, (a, b) => a - b, Number);
  const parse: Parser<number> = (input, run) => {
    const value = isKind(input) ? (input as number) : convert(input, run, mode);
    if (value === FAILED || run.skipsLimits) return value;
    if (multipleOf !== undefined && !isMultiple(value, multipleOf)) {
      return run.fail(MULTIPLE_OF, input, { multiple_of: multipleOf });
    }
    return bounds ? bounds(value, input, run) : value;
  };
  if (multipleOf !== undefined) return parse;
  return withShortcut(
    parse,
    (value) => js`typeof ${value} === "number" && ${isKind}(${value})
      ${gt !== undefined && js`&& ${value} > ${gt}`} ${ge !== undefined && js`&& ${value} >= ${ge}`}
      ${lt !== undefined && js`&& ${value} < ${lt}`} ${le !== undefined && js`&& ${value} <= ${le}`}`,
  );
}

const labelled = (name: string, options: WithAliasList<NumberOptions>) =>
  Object.values(describeBounds(options)).some((bound) => bound !== undefined) ? `constrained-${name}` : name;

/**
 * A safe integer. It is never rounded: a larger one is rejected, and `t.bigint` accepts it.
 *
 * @example
 * t.int({ ge: 1, le: 100 }).parse("42"); // 42
 */
export function int(options: WithAliasList<NumberOptions> = {}): Schema<number> {
  checkSchemaOptions("int", options, "multipleOf gt ge lt le");
  return scalar(options, {
    label: labelled("int", options),
    parser: (mode) => numberParser(Number.isSafeInteger, toInt, options, mode),
    write: (value, out) => out.number(value),
    describe: () => ({ type: "integer", ...describeBounds(options) }),
  });
}

/**
 * A finite number.
 *
 * @example
 * t.number({ gt: 0 }).parse("4.5"); // 4.5
 */
export function number(options: WithAliasList<NumberOptions> = {}): Schema<number> {
  checkSchemaOptions("number", options, "multipleOf gt ge lt le");
  return scalar(options, {
    label: labelled("float", options),
    parser: (mode) => numberParser(Number.isFinite, toNumber, options, mode),
    write: (value, out) => out.number(value),
    describe: () => ({ type: "number", ...describeBounds(options) }),
  });
}
