import { DAY, daysInMonth, daysOf, isInRange } from "./calendar.js";

/** Readers for ISO dates and times. Each gives what it read, or a string that says why it could not. */

export const TOO_SHORT = "input is too short";
export const EXTRA_CHARACTERS = "unexpected extra characters at the end of the input";
export const OUT_OF_RANGE = "the year is outside the range of 1-9999";

/** The two digits at `at`, or a negative number that stays negative as part of a year. */
export function twoDigits(text: string, at: number): number {
  const tens = text.charCodeAt(at) - 0x30;
  const units = text.charCodeAt(at + 1) - 0x30;
  return tens >= 0 && tens <= 9 && units >= 0 && units <= 9 ? tens * 10 + units : -10_000;
}

/** The date that `text` starts with, in milliseconds since 1970. The year 0 reads as `-Infinity`. */
export function readDay(text: string): number | string {
  if (text.length < 10) return TOO_SHORT;
  const year = twoDigits(text, 0) * 100 + twoDigits(text, 2);
  const month = twoDigits(text, 5);
  const day = twoDigits(text, 8);
  if (year < 0) return "invalid character in year";
  if (text.charCodeAt(4) !== 0x2d) return "invalid date separator, expected `-`";
  if (month < 0) return "invalid character in month";
  if (text.charCodeAt(7) !== 0x2d) return "invalid date separator, expected `-`";
  if (day < 0) return "invalid character in day";
  if (month < 1 || month > 12) return "month value is outside expected range of 1-12";
  if (day < 1 || day > daysInMonth(year, month)) return "day value is outside expected range";
  return year === 0 ? -Infinity : daysOf(year, month, day) * DAY;
}

export interface Clock {
  /** Microseconds since midnight. Further digits are cut off. */
  readonly micros: number;
  /** Minutes east of UTC, where a zone is given. */
  readonly offset: number | undefined;
}

/** The time of day from `start` to the end of the text. */
export function readClock(text: string, start: number): Clock | string {
  if (text.length - start < 5) return TOO_SHORT;
  const hour = twoDigits(text, start);
  const minute = twoDigits(text, start + 3);
  if (hour < 0) return "invalid character in hour";
  if (text[start + 2] !== ":") return "invalid time separator, expected `:`";
  if (minute < 0) return "invalid character in minute";
  if (hour > 23) return "hour value is outside expected range of 0-23";
  if (minute > 59) return "minute value is outside expected range of 0-59";
  let micros = (hour * 60 + minute) * 60e6;
  let at = start + 5;
  if (text[at] === ":") {
    const second = twoDigits(text, at + 1);
    if (second < 0) return "invalid character in second";
    if (second > 59) return "second value is outside expected range of 0-59";
    micros += second * 1e6;
    at += 3;
    if (text[at] === "." || text[at] === ",") {
      const fraction = /^\d*/.exec(text.slice(at + 1))?.[0] ?? "";
      if (fraction === "") return "second fraction digits missing after `.`";
      micros += Number(fraction.slice(0, 6).padEnd(6, "0"));
      at += fraction.length + 1;
    }
  }
  const offset = at < text.length ? readOffset(text, at) : undefined;
  return typeof offset === "string" ? offset : { micros, offset };
}

function readOffset(text: string, at: number): number | string {
  const sign = text[at];
  if (sign === "Z" || sign === "z") return at + 1 === text.length ? 0 : EXTRA_CHARACTERS;
  if (sign !== "+" && sign !== "-" && sign !== "\u2212") return "invalid timezone sign";
  const minutesAt = at + (text[at + 3] === ":" ? 4 : 3);
  const hours = twoDigits(text, at + 1);
  const minutes = twoDigits(text, minutesAt);
  if (hours < 0) return "invalid timezone hour";
  if (minutes < 0) return "invalid timezone minute";
  if (minutes > 59) return "timezone minute value is outside expected range of 0-59";
  if (hours > 23) return "timezone offset must be less than 24 hours";
  if (minutesAt + 2 < text.length) return EXTRA_CHARACTERS;
  return (sign === "+" ? 1 : -1) * (hours * 60 + minutes);
}

/** A date and a time as they were spelled, not yet moved to UTC. */
export interface Moment extends Clock {
  /** Its midnight, in milliseconds since 1970. */
  readonly day: number;
}

const UNIX_TIME = /^[+-]?(?:\d{1,18}|(?:\d+\.\d*|\.\d+)(?:e[+-]?\d+)?)$/i;

/** A date with a time, or a Unix time as text. */
export function readMoment(text: string): Moment | string {
  const day = readDay(text);
  if (typeof day === "string") return UNIX_TIME.test(text) ? fromUnixTime(Number(text)) : day;
  if (!"Tt_ ".includes(text[10] ?? "?")) return "invalid datetime separator, expected `T`, `t`, `_` or space";
  const clock = readClock(text, 11);
  return typeof clock === "string" ? clock : { day, micros: clock.micros, offset: clock.offset };
}

/** Seconds since 1970 or, where that would be past the year 2603, milliseconds: Pydantic's rule. */
export function fromUnixTime(time: number): Moment | string {
  if (Number.isNaN(time)) return "NaN values not permitted";
  const unit = Math.abs(time) > 2e10 ? 1 : 1000;
  const whole = Math.floor(time);
  const fraction = Math.round((time - whole) * unit * 1000);
  const millis = whole * unit + Math.floor(fraction / 1000);
  if (!isInRange(millis)) return OUT_OF_RANGE;
  const day = Math.floor(millis / DAY) * DAY;
  return { day, micros: (millis - day) * 1000 + (fraction % 1000), offset: 0 };
}
