import { isPlainObject } from "../models/values.js";
import { lookUp, SafeString, toHtml, toText } from "./values.js";

const PLACEHOLDER = /%(?:\((\w+)\))?([-+0]*)(\d*)(?:\.(\d+))?(.?)/gs;

/** Python rounds an exact half to the even digit, and `toFixed` rounds it up. */
function toFixed(number: number, digits: number): string {
  const [, truncated] = /^(.*[02468])\.?50*$/.exec(number.toFixed(100)) ?? [];
  const isTie = truncated !== undefined && (truncated.split(".")[1] ?? "").length === digits;
  return isTie ? truncated : number.toFixed(digits);
}

function convert(value: unknown, type: string, precision: number | undefined): string {
  if (type === "s") return value === null ? "None" : toText(value).slice(0, precision);
  if (!/[difx]/.test(type)) throw new TypeError(`The format %${type} is not supported. Use %s, %d, %f, %x or %%.`);
  const number = Number(value ?? Number.NaN);
  if (!Number.isFinite(number)) throw new TypeError(`The format %${type} needs a number.`);
  if (type === "f") return toFixed(number, precision ?? 6);
  const text = BigInt(typeof value === "bigint" ? value : Math.trunc(number)).toString(type === "x" ? 16 : 10);
  return text.replace(/\w+/, (digits) => digits.padStart(precision ?? 0, "0"));
}

/** Python's `format % values`. Values that are put into safe HTML are escaped. */
export function printf(format: unknown, values: unknown[]): string | SafeString {
  const isHtml = format instanceof SafeString;
  let used = 0;
  const text = toText(format).replace(PLACEHOLDER, (_, key, flags: string, width, precision, type: string) => {
    if (type === "%") return "%";
    const value = key ? lookUp(values[0], key) : values[used++];
    const plain = convert(value, type, precision && Number(precision));
    const signed = type !== "s" && flags.includes("+") && !plain.startsWith("-") ? `+${plain}` : plain;
    let padded = flags.includes("-") ? signed.padEnd(width) : signed.padStart(width);
    if (type !== "s" && flags.includes("0"))
      padded = padded.replace(/^( +)([-+]?)/, (_all, spaces, sign) => sign + "0".repeat(spaces.length));
    return isHtml && !(value instanceof SafeString) ? toHtml(padded) : padded;
  });
  if (used !== values.length && !(used === 0 && isPlainObject(values[0])))
    throw new TypeError(`The format has ${used} placeholders, but ${values.length} values were given.`);
  return isHtml ? new SafeString(text) : text;
}
