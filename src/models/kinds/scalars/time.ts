import { modeOf } from "../../compiler/compile.js";
import type { Mode, Parser } from "../../compiler/node.js";
import { LAX } from "../../compiler/run.js";
import { scalar, textExactness, writeString } from "../../compiler/scalar.js";
import { checked, parsedBounds } from "../../constraints/bounds.js";
import { type Clock, readClock } from "../../formats/iso-8601.js";
import { issueType } from "../../issues.js";
import { asDouble } from "../../json/exact-number.js";
import { checkSchemaOptions } from "../../options.js";
import type { BoundOptions, Schema, WithAliasList } from "../../types.js";

const TIME_TYPE = issueType("time_type", "Input should be a valid time");
const PARSING = issueType<{ error: string }>(
  "time_parsing",
  ({ error }) => `Input should be in a valid time format, ${error}`,
);

const padded = (value: number, width = 2) => `${Math.floor(value)}`.padStart(width, "0");

function spellZone(offset: number | undefined): string {
  if (offset === undefined) return "";
  const minutes = Math.abs(offset);
  return offset === 0 ? "Z" : `${offset < 0 ? "-" : "+"}${padded(minutes / 60)}:${padded(minutes % 60)}`;
}

function spell({ micros, offset }: Clock): string {
  const clock = `${padded(micros / 3600e6)}:${padded((micros / 60e6) % 60)}:${padded((micros / 1e6) % 60)}`;
  return `${clock}${micros % 1e6 === 0 ? "" : `.${padded(micros % 1e6, 6)}`}${spellZone(offset)}`;
}

function fromSeconds(seconds: number): Clock | string {
  const micros = Math.round(seconds * 1e6);
  if (seconds < 0) return "time in seconds should be positive";
  return micros < 86_400e6 ? { micros, offset: 0 } : "numeric times may not exceed 86,399 seconds";
}

function timeParser(mode: Mode): Parser<string> {
  return (input, run) => {
    const seconds = mode.strict ? undefined : asDouble(input);
    if (seconds === undefined && typeof input !== "string") return run.fail(TIME_TYPE, input);
    const clock = seconds === undefined ? readClock(input as string, 0) : fromSeconds(seconds);
    run.floor(seconds === undefined ? textExactness(mode) : LAX);
    return typeof clock === "string" ? run.fail(PARSING, input, { error: clock }) : spell(clock);
  };
}

/** Zones count only where both times have one. */
function compare(value: string, bound: string): number {
  const [a, b] = [readClock(value, 0), readClock(bound, 0)] as [Clock, Clock];
  const shift = a.offset === undefined || b.offset === undefined ? 0 : a.offset - b.offset;
  return a.micros - b.micros - shift * 60e6;
}

/**
 * A time of day, as `"09:30:00"`. A fraction and a zone are kept where they are given.
 *
 * @example
 * t.time().parse("09:30"); // "09:30:00"
 */
export function time(options: WithAliasList<BoundOptions<string>> = {}): Schema<string> {
  checkSchemaOptions("time", options, "gt ge lt le");
  const bounds = parsedBounds("time", options, timeParser(modeOf("value")), compare, String);
  return scalar(options, {
    label: "time",
    parser: (mode) => checked(timeParser(mode), bounds),
    write: writeString,
    describe: () => ({ type: "string", format: "time" }),
  });
}
