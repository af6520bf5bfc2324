import { modeOf } from "../../compiler/compile.js";
import type { Mode, Parser } from "../../compiler/node.js";
import { type Failed, LAX, type Run } from "../../compiler/run.js";
import { acceptsWireForm, scalar, wireExactness } from "../../compiler/scalar.js";
import { checked, parsedBounds } from "../../constraints/bounds.js";
import { whenCheck } from "../../constraints/when.js";
import { isInRange } from "../../formats/calendar.js";
import {
  EXTRA_CHARACTERS,
  fromUnixTime,
  type Moment,
  OUT_OF_RANGE,
  readDay,
  readMoment,
  twoDigits,
} from "../../formats/iso-8601.js";
import { issueType } from "../../issues.js";
import { asDouble } from "../../json/exact-number.js";
import { writeInstant } from "../../json/instant.js";
import { checkChoice, checkSchemaOptions } from "../../options.js";
import type { BoundOptions, Schema, WithAliasList } from "../../types.js";

/** The options of `t.datetime`. */
export interface DatetimeOptions extends BoundOptions<Date | string> {
  /** Rejects input that names no zone, instead of reading it as UTC. */
  zone?: "required";
  /** Accepts only input before the time of parsing, or only after it. */
  when?: "past" | "future";
  /** Always writes three digits after the seconds. By default, `.000` is left out. */
  precision?: "milliseconds";
}

const DATETIME_TYPE = issueType("datetime_type", "Input should be a valid datetime");
const PARSING = issueType<{ error: string }>(
  "datetime_parsing",
  ({ error }) => `Input should be a valid datetime, ${error}`,
);
const FROM_DATE_PARSING = issueType<{ error: string }>(
  "datetime_from_date_parsing",
  ({ error }) => `Input should be a valid datetime or date, ${error}`,
);
const TIMEZONE_AWARE = issueType("timezone_aware", "Input should have timezone info");
const WHEN = {
  past: issueType("datetime_past", "Input should be in the past"),
  future: issueType("datetime_future", "Input should be in the future"),
};

/** The instant of `2026-03-14T09:26:53Z`, with or without milliseconds, read with no allocation. Otherwise NaN. */
function usualInstant(text: string): number {
  const { length } = text;
  if ((length !== 20 && length !== 24) || text.charCodeAt(length - 1) !== 0x5a) return NaN;
  if (text.charCodeAt(10) !== 0x54 || text.charCodeAt(13) !== 0x3a || text.charCodeAt(16) !== 0x3a) return NaN;
  const day = readDay(text);
  const hour = twoDigits(text, 11);
  const minute = twoDigits(text, 14);
  const second = twoDigits(text, 17);
  if (typeof day === "string" || (hour | minute | second) < 0 || hour > 23 || minute > 59 || second > 59) return NaN;
  const time = day + ((hour * 60 + minute) * 60 + second) * 1000;
  if (length === 20) return time;
  const hundredths = twoDigits(text, 20);
  const last = twoDigits(text, 21);
  return text.charCodeAt(19) === 0x2e && (hundredths | last) >= 0 ? time + hundredths * 10 + (last % 10) : NaN;
}

function toDate(input: unknown, run: Run, mode: Mode, needsZone: boolean): Date | Failed {
  let moment: Moment | string;
  if (typeof input === "string" && acceptsWireForm(mode)) {
    moment = readMoment(input);
    if (typeof moment === "string" && !mode.strict) {
      const day = readDay(input);
      if (typeof day === "string" || input.length > 10) {
        return run.fail(FROM_DATE_PARSING, input, { error: typeof day === "string" ? day : EXTRA_CHARACTERS });
      }
      moment = { day, micros: 0, offset: undefined };
      run.floor(LAX);
    }
    run.floor(wireExactness(mode));
  } else {
    const time = asDouble(input);
    if (time === undefined || mode.strict) return run.fail(DATETIME_TYPE, input);
    moment = fromUnixTime(time);
    run.floor(LAX);
  }
  if (typeof moment === "string") return run.fail(PARSING, input, { error: moment });
  const time = moment.day + Math.floor(moment.micros / 1000) - (moment.offset ?? 0) * 60_000;
  if (!isInRange(time)) return run.fail(PARSING, input, { error: OUT_OF_RANGE });
  return needsZone && moment.offset === undefined ? run.fail(TIMEZONE_AWARE, input) : new Date(time);
}

function dateParser(mode: Mode, needsZone: boolean): Parser<Date> {
  const acceptsText = acceptsWireForm(mode);
  const exactness = wireExactness(mode);
  return (input, run) => {
    if (typeof input === "string") {
      const time = acceptsText ? usualInstant(input) : NaN;
      if (isInRange(time)) {
        run.floor(exactness);
        return new Date(time);
      }
    } else if (input instanceof Date) {
      const time = input.getTime();
      if (isInRange(time)) return input;
      return run.fail(PARSING, input, { error: Number.isNaN(time) ? "the Date is invalid" : OUT_OF_RANGE });
    }
    return toDate(input, run, mode, needsZone);
  };
}

/**
 * An instant, from ISO text or a Unix time. Text with no zone is in UTC. It is written in UTC, to the millisecond.
 *
 * @example
 * t.datetime().parse("2026-03-14T10:30:00+01:00").toISOString(); // "2026-03-14T09:30:00.000Z"
 */
export function datetime(options: WithAliasList<DatetimeOptions> = {}): Schema<Date, Date | string> {
  checkSchemaOptions("datetime", options, "zone when precision gt ge lt le");
  checkChoice("t.datetime: zone", options.zone, ["required"]);
  checkChoice("t.datetime: precision", options.precision, ["milliseconds"]);
  const withWhen = whenCheck("datetime", options.when, WHEN, (date: Date) => date.getTime() - Date.now());
  const bounds = parsedBounds(
    "datetime",
    options,
    dateParser(modeOf("value"), false),
    (value, bound) => value.getTime() - bound.getTime(),
    (bound) => bound.toISOString().replace(".000", ""),
  );
  return scalar(options, {
    label: "datetime",
    parser: (mode) =>
      withWhen(checked(dateParser(mode, options.zone === "required" && mode.source !== "decoded"), bounds), mode),
    write: options.precision ? (date: Date, out) => out.string(date.toISOString()) : writeInstant,
    describe: () => ({ type: "string", format: "date-time" }),
  });
}
