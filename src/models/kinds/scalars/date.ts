import { modeOf } from "../../compiler/compile.js";
import type { Mode, Parser } from "../../compiler/node.js";
import { type Failed, LAX, type Run } from "../../compiler/run.js";
import { scalar, textExactness, writeString } from "../../compiler/scalar.js";
import { checked, parsedBounds } from "../../constraints/bounds.js";
import { whenCheck } from "../../constraints/when.js";
import { DAY, isInRange } from "../../formats/calendar.js";
import {
  EXTRA_CHARACTERS,
  fromUnixTime,
  type Moment,
  OUT_OF_RANGE,
  readDay,
  readMoment,
} from "../../formats/iso-8601.js";
import { issueType } from "../../issues.js";
import { asDouble } from "../../json/exact-number.js";
import { checkSchemaOptions } from "../../options.js";
import type { BoundOptions, Schema, WithAliasList } from "../../types.js";

/** The options of `t.date`. */
export interface DateOptions extends BoundOptions<string> {
  /** Accepts only input before today, or only after it. Today is the day in UTC. */
  when?: "past" | "future";
}

const WHEN = {
  past: issueType("date_past", "Date should be in the past"),
  future: issueType("date_future", "Date should be in the future"),
};
const DATE_TYPE = issueType("date_type", "Input should be a valid date");
const PARSING = issueType<{ error: string }>(
  "date_parsing",
  ({ error }) => `Input should be a valid date in the format YYYY-MM-DD, ${error}`,
);
const FROM_DATETIME_PARSING = issueType<{ error: string }>(
  "date_from_datetime_parsing",
  ({ error }) => `Input should be a valid date or datetime, ${error}`,
);
const INEXACT = issueType(
  "date_from_datetime_inexact",
  "Datetimes provided to dates should have zero time - e.g. be exact dates",
);

function momentOf(input: unknown): Moment | string | undefined {
  if (typeof input === "string") return readMoment(input);
  if (input instanceof Date) {
    // Only midnight in UTC will do: a local midnight would name another day on another machine.
    const time = input.getTime();
    const day = Math.floor(time / DAY) * DAY;
    return isInRange(time) ? { day, micros: (time - day) * 1000, offset: 0 } : OUT_OF_RANGE;
  }
  const time = asDouble(input);
  return time === undefined ? undefined : fromUnixTime(time);
}

function fromDatetime(input: unknown, run: Run): string | Failed {
  const moment = momentOf(input);
  if (moment === undefined) return run.fail(DATE_TYPE, input);
  if (typeof moment === "string") return run.fail(FROM_DATETIME_PARSING, input, { error: moment });
  if (moment.micros !== 0) return run.fail(INEXACT, input);
  if (!isInRange(moment.day)) return run.fail(PARSING, input, { error: OUT_OF_RANGE });
  run.floor(LAX);
  return new Date(moment.day).toISOString().slice(0, 10);
}

function dayParser(mode: Mode): Parser<string> {
  return (input, run) => {
    if (typeof input !== "string") return mode.strict ? run.fail(DATE_TYPE, input) : fromDatetime(input, run);
    const day = readDay(input);
    if (typeof day === "number" && input.length === 10) {
      run.floor(textExactness(mode));
      return isInRange(day) ? input : run.fail(PARSING, input, { error: OUT_OF_RANGE });
    }
    if (!mode.strict) return fromDatetime(input, run);
    return run.fail(PARSING, input, { error: typeof day === "string" ? day : EXTRA_CHARACTERS });
  };
}

/**
 * A day in the calendar, as `"2026-03-14"`. It stays a string, so no time zone can shift it.
 *
 * @example
 * t.date({ when: "past" }).parse("1815-12-10"); // "1815-12-10"
 */
export function date(options: WithAliasList<DateOptions> = {}): Schema<string> {
  checkSchemaOptions("date", options, "when gt ge lt le");
  const compare = (value: string, bound: string) => Number(value > bound) - Number(value < bound);
  const bounds = parsedBounds("date", options, dayParser(modeOf("value")), compare, String);
  const today = () => new Date().toISOString().slice(0, 10);
  const withWhen = whenCheck("date", options.when, WHEN, (day: string) => compare(day, today()));
  return scalar(options, {
    label: "date",
    parser: (mode) => withWhen(checked(dayParser(mode), bounds), mode),
    write: writeString,
    describe: () => ({ type: "string", format: "date" }),
  });
}
