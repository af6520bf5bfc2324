/** Exact decimal numbers as text. Everything here takes linear time, which a conversion to `bigint` does not. */

/** The number `digits × 10^exponent`. `digits` has no leading zeros, and is empty for zero. */
export interface Digits {
  readonly isNegative: boolean;
  readonly digits: string;
  readonly exponent: number;
}

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,15}))?$/i;

export function readDigits(text: string): Digits | undefined {
  const [match, sign, whole, fraction = "", exponent = 0] = DECIMAL.exec(text) ?? [];
  if (match === undefined) return undefined;
  const digits = `${whole}${fraction}`.replace(/^0+/, "");
  return { isNegative: sign === "-", digits, exponent: Number(exponent) - fraction.length };
}

/** The same number with no zeros at the end of its digits. */
export function reduced({ isNegative, digits, exponent }: Digits): Digits {
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  return { isNegative, digits: digits.slice(0, end), exponent: end === 0 ? 0 : exponent + digits.length - end };
}

/** The standard's own spelling (IEEE 754), which keeps trailing zeros: `1.10`, `1E+3`, `1E-7`. */
export function formatDigits({ isNegative, digits: given, exponent }: Digits): string {
  const sign = isNegative ? "-" : "";
  const digits = given || "0";
  const point = digits.length + exponent;
  if (exponent > 0 || point < -5) {
    return `${sign}${digits[0]}${digits.length > 1 ? "." : ""}${digits.slice(1)}E${point > 0 ? "+" : ""}${point - 1}`;
  }
  if (exponent === 0) return sign + digits;
  return sign + (point > 0 ? `${digits.slice(0, point)}.${digits.slice(point)}` : `0.${"0".repeat(-point)}${digits}`);
}

const signOf = ({ isNegative, digits }: Digits) => (digits === "" ? 0 : isNegative ? -1 : 1);

export function compareDigits(left: Digits, right: Digits): number {
  const [a, b] = [reduced(left), reduced(right)];
  if (signOf(a) !== signOf(b)) return signOf(a) - signOf(b);
  const byMagnitude = a.digits.length + a.exponent - (b.digits.length + b.exponent);
  return signOf(a) * (byMagnitude || Number(a.digits > b.digits) - Number(a.digits < b.digits));
}

export function isMultipleOf(number: Digits, of: Digits): boolean {
  const [value, step] = [reduced(number), reduced(of)];
  if (value.digits === "") return true;
  if (value.exponent < step.exponent) return false;
  // More zeros than the step has factors of 2 or 5 change nothing.
  const digits = value.digits + "0".repeat(Math.min(value.exponent - step.exponent, step.digits.length * 4));
  const divisor = BigInt(step.digits);
  let remainder = 0n;
  for (let at = 0; at < digits.length; at += 100)
    remainder = BigInt(`${remainder}${digits.slice(at, at + 100)}`) % divisor;
  return remainder === 0n;
}
