import type { Parser } from "../../compiler/node.js";
import { FAILED, type Failed, LAX, type Run } from "../../compiler/run.js";
import { scalar, writeString } from "../../compiler/scalar.js";
import { HEX_BY_NAME, NAME_BY_HEX } from "../../formats/color-names.js";
import { issueType } from "../../issues.js";
import { checkSchemaOptions } from "../../options.js";
import type { Schema, SchemaOptions, WithAliasList } from "../../types.js";

const colorIssue = (reason: string) => issueType("color_error", `value is not a valid color: ${reason}`);
const COLOR_TYPE = colorIssue("value must be a tuple, list or string");
const UNRECOGNISED = colorIssue("string not recognised as a valid color");
const LIST_LENGTH = colorIssue("tuples must have length 3 or 4");
const NOT_A_NUMBER = colorIssue("color values must be a valid number");
const ALPHA_TYPE = colorIssue("alpha values must be a valid float");
const ALPHA_RANGE = colorIssue("alpha values must be in the range 0 to 1");
const RANGE = issueType<{ max_val: number }>(
  "color_error",
  ({ max_val }) => `value is not a valid color: color values must be in the range 0 to ${max_val}`,
);

const CHANNEL = String.raw`(\d{1,3}(?:\.\d+)?)`;
const HUE = String.raw`(-?(?:\d+(?:\.\d+)?|\.\d+))(deg|rad|turn)?`;
const ALPHA = String.raw`(\d(?:\.\d+)?|\.\d+|\d\d?%)`;

/** A CSS function, with commas or with spaces and a slash. */
const notations = (name: string, parts: string[]) => [
  new RegExp(String.raw`^${name}a?\(\s*${parts.join(String.raw`\s*,\s*`)}(?:\s*,\s*${ALPHA})?\s*\)$`),
  new RegExp(String.raw`^${name}a?\(\s*${parts.join(String.raw`\s+`)}(?:\s*/\s*${ALPHA})?\s*\)$`),
];
const RGB = notations("rgb", [CHANNEL, CHANNEL, CHANNEL]);
const HSL = notations("hsl", [HUE, `${CHANNEL}%`, `${CHANNEL}%`]);
const HEX = /^(?:#|0x)?([\da-f]{3,4}|[\da-f]{6}|[\da-f]{8})$/;

const match = (patterns: RegExp[], text: string) => patterns.map((pattern) => pattern.exec(text)).find(Boolean);

function toNumber(value: unknown): number {
  const isNumeric = typeof value === "string" ? /^\s*[+-]?[\d.]/.test(value) : typeof value !== "object";
  return isNumeric && typeof value !== "symbol" ? Number(value) : NaN;
}

/** Each value as a share of `most`. */
function shares(values: unknown[], most: number, input: unknown, run: Run): number[] | Failed {
  for (const value of values.map(toNumber)) {
    if (Number.isNaN(value)) return run.fail(NOT_A_NUMBER, input);
    if (value < 0 || value > most) return run.fail(RANGE, input, { max_val: most });
  }
  return values.map((value) => Number(value) / most);
}

function fromHsl([, angle, unit, ...percents]: RegExpExecArray, run: Run, input: unknown): number[] | Failed {
  const parts = shares(percents.slice(0, 2), 100, input, run);
  if (parts === FAILED) return FAILED;
  const [saturation, lightness] = parts as [number, number];
  const turn = unit === "turn" ? 1 : unit === "rad" ? 2 * Math.PI : 360;
  const wrap = (value: number, size: number) => (value % size) + (value % size < 0 ? size : 0);
  const hue = wrap(Number(angle), turn) / turn;
  if (Number.isNaN(hue)) return run.fail(NOT_A_NUMBER, input);
  const high = lightness <= 0.5 ? lightness * (1 + saturation) : lightness + saturation - lightness * saturation;
  const low = 2 * lightness - high;
  return [hue + 1 / 3, hue, hue - 1 / 3].map((shifted) => {
    const at = wrap(shifted, 1);
    if (at < 1 / 6) return low + (high - low) * at * 6;
    if (at < 1 / 2) return high;
    return at < 2 / 3 ? low + (high - low) * (2 / 3 - at) * 6 : low;
  });
}

/** Halves go to the even byte, as they do in Python. */
function toByte(share: number): string {
  const scaled = share * 255;
  const byte = scaled % 1 === 0.5 ? 2 * Math.round(scaled / 2) : Math.round(scaled);
  return byte.toString(16).padStart(2, "0");
}

function withAlpha(channels: number[] | Failed, given: unknown, input: unknown, run: Run): string | Failed {
  if (channels === FAILED) return FAILED;
  const isPercent = typeof given === "string" && given.endsWith("%");
  const alpha = isPercent ? toNumber(given.slice(0, -1)) / 100 : toNumber(given ?? 1);
  if (Number.isNaN(alpha)) return run.fail(ALPHA_TYPE, input);
  return alpha < 0 || alpha > 1 ? run.fail(ALPHA_RANGE, input) : [...channels, alpha].map(toByte).join("");
}

/** Six or eight hex digits. */
function toHex(input: unknown, run: Run): string | Failed {
  if (Array.isArray(input)) {
    run.floor(LAX);
    if (input.length !== 3 && input.length !== 4) return run.fail(LIST_LENGTH, input);
    return withAlpha(shares(input.slice(0, 3), 255, input, run), input[3], input, run);
  }
  if (typeof input !== "string") return run.fail(COLOR_TYPE, input);
  const text = input.trim().toLowerCase();
  const hex = HEX_BY_NAME.get(input.toLowerCase()) ?? HEX.exec(text)?.[1];
  if (hex) return hex.length < 6 ? hex.replace(/./g, "$&$&") : hex;
  const rgb = match(RGB, text);
  if (rgb) return withAlpha(shares(rgb.slice(1, 4), 255, input, run), rgb[4], input, run);
  const hsl = match(HSL, text);
  return hsl ? withAlpha(fromHsl(hsl, run, input), hsl[5], input, run) : run.fail(UNRECOGNISED, input);
}

const parseColor: Parser<string> = (input, run) => {
  const digits = toHex(input, run);
  if (digits === FAILED) return FAILED;
  const hex = digits.replace(/^(.{6})ff$/, "$1");
  return NAME_BY_HEX.get(hex) ?? `#${/^(?:(.)\1)+$/.test(hex) ? hex.replace(/(.)./g, "$1") : hex}`;
};

/**
 * A CSS colour: a name, hex digits, `rgb()` or `hsl()`. It becomes its name if it has one, and otherwise hex.
 *
 * @example
 * t.color().parse("#f00"); // "red"
 */
export function color(options: WithAliasList<SchemaOptions> = {}): Schema<string> {
  checkSchemaOptions("color", options, "");
  return scalar(options, {
    label: "color",
    parser: () => parseColor,
    write: writeString,
    describe: () => ({ type: "string", format: "color" }),
  });
}
