import type { Failed, Run } from "../compiler/run.js";
import { counted, issueType } from "../issues.js";
import type { LengthOptions, WithAliasList } from "../types.js";

const TOO_SHORT = issueType<{ field_type: string; min_length: number; actual_length: number }>(
  "too_short",
  (ctx) =>
    `${ctx.field_type} should have at least ${counted(ctx.min_length, "item")} after validation, not ${ctx.actual_length}`,
);
const TOO_LONG = issueType<{ field_type: string; max_length: number; actual_length: number | null }>(
  "too_long",
  (ctx) =>
    `${ctx.field_type} should have at most ${counted(ctx.max_length, "item")} after validation, not ${ctx.actual_length ?? "more"}`,
);

export const tooShort = (run: Run, kind: string, limit: number, length: number): Failed =>
  run.fail(TOO_SHORT, null, { field_type: kind, min_length: limit, actual_length: length });

export const tooLong = (run: Run, kind: string, limit: number, length: number | null, input: unknown = null): Failed =>
  run.fail(TOO_LONG, input, { field_type: kind, max_length: limit, actual_length: length });

/** Rejects a count of items outside the options' range. */
export function wrongLength(
  run: Run,
  kind: string,
  length: number,
  options: WithAliasList<LengthOptions>,
): Failed | undefined {
  const { minLength = 0, maxLength = Infinity } = options;
  if (run.skipsLimits) return undefined;
  if (length < minLength) return tooShort(run, kind, minLength, length);
  return length > maxLength ? tooLong(run, kind, maxLength, length) : undefined;
}
