import { modeOf } from "../../compiler/compile.js";
import type { Mode, Parser } from "../../compiler/node.js";
import { LAX, STRICT } from "../../compiler/run.js";
import { acceptsWireForm, scalar, wireExactness } from "../../compiler/scalar.js";
import { checked, parsedBounds } from "../../constraints/bounds.js";
import { EXTRA_CHARACTERS, readClock, TOO_SHORT } from "../../formats/iso-8601.js";
import { counted, issueType } from "../../issues.js";
import { asDouble } from "../../json/exact-number.js";
import { checkSchemaOptions } from "../../options.js";
import type { BoundOptions, Schema, WithAliasList } from "../../types.js";

const DURATION_TYPE = issueType("time_delta_type", "Input should be a valid timedelta");
const JSON_DURATION_TYPE = issueType("time_delta_type", "Input should be a valid duration");
const PARSING = issueType<{ error: string }>(
  "time_delta_parsing",
  ({ error }) => `Input should be a valid timedelta, ${error}`,
);

const DAY = 86_400;
const INVALID_DIGIT = "invalid digit in duration";
const DATE_UNITS: Record<string, number | undefined> = { Y: 365 * DAY, M: 30 * DAY, W: 7 * DAY, D: DAY };
const TIME_UNITS: Record<string, number | undefined> = { H: 3600, M: 60, S: 1 };
const QUANTITY = /(\d+)([.,]\d*)?(.?)/sy;

/** `P1DT2H`. Like the other readers, it gives seconds, or why it could not. */
function readIso(text: string): number | string {
  let units = DATE_UNITS;
  let seconds: number | undefined;
  let hadFraction = false;
  for (let at = 1; at < text.length; ) {
    if (text[at] === "T") {
      if (units === TIME_UNITS) return "`t` character repeated in duration";
      units = TIME_UNITS;
      at++;
      continue;
    }
    QUANTITY.lastIndex = at;
    const [match, whole, fraction, letter = ""] = QUANTITY.exec(text) ?? [];
    if (match === undefined) return INVALID_DIGIT;
    if (hadFraction) return "quantity fraction invalid in duration";
    const unit = units[letter];
    if (unit === undefined) return `quantity invalid in ${units === TIME_UNITS ? "time" : "date"} part of duration`;
    hadFraction = fraction !== undefined;
    seconds = (seconds ?? 0) + Number(whole) * unit + Number(`0.${fraction?.slice(1) ?? ""}`) * unit;
    at += match.length;
  }
  return seconds ?? TOO_SHORT;
}

/** `36:00:00`: a time of day, but for its hours. */
function readHours(text: string, mostHours: number): number | string {
  if (text.length < 5) return TOO_SHORT;
  const hours = /^\d*(?=:)/.exec(text)?.[0];
  if (hours === undefined) return "invalid character in hour";
  if (Number(hours) > mostHours) return "hour value is outside expected range";
  const clock = readClock(`00${text.slice(hours.length)}`, 0);
  if (typeof clock === "string") return clock;
  return clock.offset === undefined ? Number(hours) * 3600 + clock.micros / 1e6 : EXTRA_CHARACTERS;
}

/** `2 days, 01:00:00` and `2d`. */
function readDays(text: string): number | string {
  const [match, days] = /^(\d+) ?d(?:ays?|(?!a)),? ?/i.exec(text) ?? [];
  if (match === undefined)
    return /^\d/.test(text) ? '"day" identifier in duration not correctly formatted' : INVALID_DIGIT;
  const rest = match.length === text.length ? 0 : readHours(text.slice(match.length), 24);
  return typeof rest === "string" ? rest : Number(days) * DAY + rest;
}

function readDuration(signed: string): number | string {
  const text = signed.replace(/^[+-]/, "");
  if (text === "") return TOO_SHORT;
  const hasDays = text.length < 5 || /d/i.test(text);
  const seconds = text[0] === "P" ? readIso(text) : hasDays ? readDays(text) : readHours(text, Infinity);
  return signed[0] === "-" && typeof seconds === "number" ? -seconds : seconds;
}

/** The days, hours, minutes, seconds and microseconds in a duration's size. */
function split(duration: number): [number, number, number, number, number] {
  const [whole, micros] = Math.abs(duration).toFixed(6).split(".").map(Number) as [number, number];
  return [Math.floor(whole / DAY), Math.floor(whole / 3600) % 24, Math.floor(whole / 60) % 60, whole % 60, micros];
}

function spell(duration: number): string {
  if (duration === 0) return "PT0S";
  const [days, hours, minutes, seconds, micros] = split(duration);
  const part = (count: number, unit: string) => (count > 0 ? `${count}${unit}` : "");
  const clock = part(hours, "H") + part(minutes, "M") + part((seconds * 1e6 + micros) / 1e6, "S");
  return `${duration < 0 ? "-" : ""}P${part(Math.floor(days / 365), "Y")}${part(days % 365, "D")}${clock && `T${clock}`}`;
}

function inWords(duration: number): string {
  const units = ["day", "hour", "minute", "second", "microsecond"];
  const parts = split(duration).flatMap((count, index) => (count > 0 ? counted(count, units[index] as string) : []));
  return `${duration < 0 ? "-" : ""}${parts.join(" and ") || "0 seconds"}`;
}

function secondsParser(mode: Mode): Parser<number> {
  const acceptsNumbers = !mode.strict || mode.source !== "json";
  const isDecoded = mode.source === "code" || mode.source === "decoded";
  return (input, run) => {
    if (typeof input === "boolean" && run.isJsonMode) return run.fail(JSON_DURATION_TYPE, input);
    let seconds: number | string | undefined;
    if (typeof input === "string") seconds = acceptsWireForm(mode) ? readDuration(input) : undefined;
    else if (acceptsNumbers) seconds = typeof input === "boolean" && !mode.strict ? Number(input) : asDouble(input);
    if (seconds === undefined) return run.fail(DURATION_TYPE, input);
    if (typeof seconds === "string") return run.fail(PARSING, input, { error: seconds });
    if (!(Math.abs(seconds) < 1e9 * DAY)) {
      return run.fail(PARSING, input, { error: "durations may not exceed 999,999,999 days" });
    }
    run.floor(typeof input === "string" ? wireExactness(mode) : isDecoded && typeof input === "number" ? STRICT : LAX);
    // The wire form holds microseconds, and a value must survive the trip.
    return (Number.isInteger(seconds) ? seconds : Number(seconds.toFixed(6))) + 0;
  };
}

/**
 * A length of time in seconds. It is written in ISO 8601, and also read from a number or from `"01:30:00"`.
 *
 * @example
 * t.duration().parse("PT1H30M"); // 5400
 */
export function duration(options: WithAliasList<BoundOptions<number | string>> = {}): Schema<number, number | string> {
  checkSchemaOptions("duration", options, "gt ge lt le");
  const bounds = parsedBounds("duration", options, secondsParser(modeOf("value")), (a, b) => a - b, inWords);
  return scalar(options, {
    label: "timedelta",
    parser: (mode) => checked(secondsParser(mode), bounds),
    write: (value, out) => out.string(spell(value)),
    describe: () => ({ type: "string", format: "duration" }),
  });
}
