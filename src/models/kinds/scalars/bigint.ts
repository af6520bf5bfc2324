import type { Mode, Parser } from "../../compiler/node.js";
import { FAILED, type Failed, LAX, type Run, STRICT } from "../../compiler/run.js";
import { scalar } from "../../compiler/scalar.js";
import { boundsCheck, type Check, checked, describeBounds, MULTIPLE_OF } from "../../constraints/bounds.js";
import { readDigits, reduced } from "../../formats/decimal-digits.js";
import { ExactNumber, MAX_INTEGER_DIGITS } from "../../json/exact-number.js";
import { checkSchemaOptions } from "../../options.js";
import type { BoundOptions, Schema, WithAliasList } from "../../types.js";
import { INT_FROM_FLOAT, INT_PARSING, INT_SIZE, INT_TYPE, integerDigits, numericText, toInt } from "./number.js";

/** The options of `t.bigint`. */
export interface BigintOptions extends BoundOptions<bigint | number> {
  multipleOf?: bigint | number;
}

function fromText(text: string, input: unknown, run: Run, mode: Mode): bigint | Failed {
  const number = readDigits(text);
  if (!number) return run.fail(typeof input === "string" ? INT_PARSING : INT_SIZE, input);
  const { isNegative, digits, exponent } = reduced(number);
  if (exponent < 0) return run.fail(mode.strict ? INT_TYPE : INT_FROM_FLOAT, input);
  // An exponent lets a few bytes stand for thousands of digits, so it gets no further than a double's.
  const mostDigits = Math.min(MAX_INTEGER_DIGITS, text.length + 308);
  if (digits.length + exponent > mostDigits) return run.fail(INT_SIZE, input);
  return BigInt(`${isNegative ? "-" : ""}0${digits}${"0".repeat(exponent)}`);
}

function bigintParser(mode: Mode): Parser<bigint> {
  return (input, run) => {
    if (typeof input === "bigint") return input;
    const text = numericText(input, mode);
    if (text !== undefined) {
      run.floor(LAX);
      // A large `Decimal` prints with an exponent, which a client's text may not have.
      return fromText(typeof input === "string" ? (integerDigits(text) ?? "") : text, input, run, mode);
    }
    // A number in JSON is as it was sent. Elsewhere one past 2^53 may have been rounded already, and is rejected.
    const isLarge = typeof input === "number" && Number.isFinite(input) && !Number.isSafeInteger(input);
    if (input instanceof ExactNumber || (isLarge && mode.source === "json"))
      return fromText(`${input}`, input, run, mode);
    if (mode.source === "decoded" || mode.source === "code") run.floor(STRICT);
    const value = toInt(input, run, mode);
    return value === FAILED ? FAILED : BigInt(value);
  };
}

/**
 * An integer of any size up to 4,300 digits. It is read from JSON and written to it as a number, without loss.
 *
 * @example
 * t.bigint().parseJson("9007199254740993"); // 9007199254740993n
 */
export function bigint(options: WithAliasList<BigintOptions> = {}): Schema<bigint, bigint | number> {
  checkSchemaOptions("bigint", options, "multipleOf gt ge lt le");
  const show = (bound: bigint | number) => (Number.isSafeInteger(Number(bound)) ? Number(bound) : `${bound}`);
  const bounds = boundsCheck<bigint | number>(options, (a, b) => Number(a > b) - Number(a < b), show);
  const step = BigInt(options.multipleOf ?? 1);
  if (step === 0n) throw new TypeError("t.bigint: multipleOf cannot be 0.");
  const check: Check<bigint> = (value, input, run) => {
    if (value % step !== 0n) return run.fail(MULTIPLE_OF, input, { multiple_of: show(step) });
    return bounds?.(value, input, run) === FAILED ? FAILED : value;
  };
  const isConstrained = bounds !== undefined || options.multipleOf !== undefined;
  return scalar(options, {
    label: isConstrained ? "constrained-int" : "int",
    needsExactNumbers: true,
    parser: (mode) => checked(bigintParser(mode), isConstrained ? check : undefined),
    write: (value, out) => out.ascii(`${value}`),
    describe: () => ({ type: "integer", ...describeBounds(options) }),
  });
}
