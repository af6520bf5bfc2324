import { modeOf } from "../../compiler/compile.js";
import type { Mode, Parser } from "../../compiler/node.js";
import { FAILED, type Failed, LAX, type Run } from "../../compiler/run.js";
import { scalar, textExactness, writeString } from "../../compiler/scalar.js";
import { describeBounds, MULTIPLE_OF, parsedBounds } from "../../constraints/bounds.js";
import {
  compareDigits,
  type Digits,
  formatDigits,
  isMultipleOf,
  readDigits,
  reduced,
} from "../../formats/decimal-digits.js";
import { counted, issueType } from "../../issues.js";
import { asDouble, isDecimalLike } from "../../json/exact-number.js";
import { FINITE_NUMBER } from "../../json/write.js";
import { checkSchemaOptions } from "../../options.js";
import type { BoundOptions, Schema, WithAliasList } from "../../types.js";

/** The options of `t.decimal`. Zeros at the end of a fraction count towards neither limit on digits. */
export interface DecimalOptions extends BoundOptions<number | string> {
  multipleOf?: number | string;
  /** The most digits in all. */
  maxDigits?: number;
  /** The most digits after the point. */
  decimalPlaces?: number;
}

const DECIMAL_TYPE = issueType("decimal_type", "Decimal input should be an integer, float, string or Decimal object");
const PARSING = issueType("decimal_parsing", "Input should be a valid decimal");
const atMost = (count: number, noun: string) => `Decimal input should have no more than ${counted(count, noun)}`;
const MAX_DIGITS = issueType<{ max_digits: number }>(
  "decimal_max_digits",
  ({ max_digits }) => `${atMost(max_digits, "digit")} in total`,
);
const MAX_PLACES = issueType<{ decimal_places: number }>("decimal_max_places", ({ decimal_places }) =>
  atMost(decimal_places, "decimal place"),
);
const WHOLE_DIGITS = issueType<{ whole_digits: number }>(
  "decimal_whole_digits",
  ({ whole_digits }) => `${atMost(whole_digits, "digit")} before the decimal point`,
);

const PATTERN = String.raw`^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$`;

function digitsParser(mode: Mode): Parser<Digits> {
  const acceptsNumbers = !mode.strict || mode.source === "json";
  return (input, run) => {
    if (typeof input === "string") run.floor(textExactness(mode));
    else if (acceptsNumbers && asDouble(input) !== undefined) run.floor(LAX);
    else if (!isDecimalLike(input)) return run.fail(DECIMAL_TYPE, input);
    const text = `${input}`.trim().replaceAll("_", "");
    return (
      readDigits(text) ?? run.fail(/^[+-]?(?:inf|infinity|s?nan\d*)$/i.test(text) ? FINITE_NUMBER : PARSING, input)
    );
  };
}

function tooPrecise(
  value: Digits,
  options: WithAliasList<DecimalOptions>,
  input: unknown,
  run: Run,
): Failed | undefined {
  const { maxDigits = Infinity, decimalPlaces } = options;
  const { digits, exponent } = reduced(value);
  const places = Math.max(-exponent, 0);
  const whole = Math.max(digits.length + exponent, 0);
  if (whole + places > maxDigits) return run.fail(MAX_DIGITS, input, { max_digits: maxDigits });
  if (decimalPlaces === undefined) return undefined;
  if (places > decimalPlaces) return run.fail(MAX_PLACES, input, { decimal_places: decimalPlaces });
  const mostWhole = Math.max(maxDigits - decimalPlaces, 0);
  return whole > mostWhole ? run.fail(WHOLE_DIGITS, input, { whole_digits: mostWhole }) : undefined;
}

/**
 * An exact decimal number, such as an amount of money. It stays a string. A JSON number is read unrounded,
 * and so is an ORM's `Decimal`.
 *
 * @example
 * t.decimal({ ge: 0, decimalPlaces: 2 }).parse("19.90"); // "19.90"
 */
export function decimal(options: WithAliasList<DecimalOptions> = {}): Schema<string, string | number> {
  checkSchemaOptions("decimal", options, "multipleOf maxDigits decimalPlaces gt ge lt le");
  const bounds = parsedBounds("decimal", options, digitsParser(modeOf("value")), compareDigits, formatDigits);
  const step = options.multipleOf === undefined ? undefined : readDigits(`${options.multipleOf}`);
  if (options.multipleOf !== undefined && !step?.digits) {
    throw new TypeError("t.decimal: multipleOf must be a number other than 0.");
  }
  const parser = (mode: Mode): Parser<string> => {
    const parse = digitsParser(mode);
    return (input, run) => {
      const value = parse(input, run);
      if (value === FAILED) return FAILED;
      if (run.skipsLimits) return formatDigits(value);
      if (tooPrecise(value, options, input, run)) return FAILED;
      if (step && !isMultipleOf(value, step)) return run.fail(MULTIPLE_OF, input, { multiple_of: formatDigits(step) });
      return bounds?.(value, input, run) === FAILED ? FAILED : formatDigits(value);
    };
  };
  const text = { type: "string", pattern: PATTERN };
  return scalar(options, {
    label: "decimal",
    needsExactNumbers: true,
    parser,
    write: writeString,
    describe: (direction) =>
      direction === "output" ? text : { anyOf: [{ type: "number", ...describeBounds(options) }, text] },
  });
}
