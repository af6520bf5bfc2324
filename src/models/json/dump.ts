import { WHOLE } from "../compiler/dump-plan.js";
import type { Writer } from "../compiler/node.js";
import { Output } from "../compiler/output.js";
import { FAILED, Run } from "../compiler/run.js";
import { ValidationError } from "../issues.js";
import { readJson } from "./read.js";
import { writeAny } from "./write.js";

/** Runs a writer, and returns what `convert` makes of the bytes. Throws a `ValidationError` where the value does not fit. */
export function written<T>(write: Writer, value: unknown, convert: (out: Output) => T, subject?: string): T {
  const out = new Output();
  try {
    if (write(value, out) === FAILED) throw new ValidationError(out.issues(), subject);
    return convert(out);
  } finally {
    out.release();
  }
}

/** `write`, for a response whose schema was not checked at start-up: what cannot be filtered is not sent. */
export const failingClosed =
  (write: Writer): Writer =>
  (value, out) => {
    out.mustFilter = true;
    return write(value, out);
  };

export const asText = (out: Output): string => out.toString();

/** The data is read back from the bytes, so that `dump` and `dumpJson` cannot disagree. */
export const asData = (out: Output): unknown => readJson(out.toString(), new Run({ depth: Infinity }), true);

export const writeWithoutSchema: Writer = (value, out) => writeAny(value, out, WHOLE);

/**
 * What a response would send for `value`, as plain data. An integer too large for a double stays a `bigint`.
 *
 * @example
 * toJsonValue({ tags: new Set(["tea"]) }); // { tags: ["tea"] }
 */
export function toJsonValue(value: unknown): unknown {
  return written(writeWithoutSchema, value, asData);
}

const { rawJSON } = JSON as { rawJSON?: (text: string) => unknown };

/** Makes dumped data fit for `JSON.stringify`, which can write a bigint as a number only from Node 21 on. */
export function stringifiable(data: unknown): unknown {
  if (typeof data === "bigint") return rawJSON ? rawJSON(`${data}`) : `${data}`;
  if (typeof data !== "object" || data === null) return data;
  if (Array.isArray(data)) return data.map(stringifiable);
  return Object.fromEntries(Object.entries(data).map(([key, item]) => [key, stringifiable(item)]));
}
