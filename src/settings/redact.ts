import type { Issue } from "../models/issues.js";

/** A shorter value is masked only where it stands as a word, or `1` would be cut out of `1024`. */
const LONG_VALUE = 6;

/** A validator's message without the variables' values, or their parts in a list or in JSON. */
function masked(message: string, texts: readonly string[]): string {
  const parts = texts.flatMap((text) => [text, ...text.replace(/"[^"]*"\s*:/g, "").split(/["[\]{},]/)]);
  const longestFirst = parts
    .map((part) => part.trim())
    .filter(Boolean)
    .sort((a, b) => b.length - a.length);
  const asWord = (part: string) => new RegExp(`(?<!\\w)${part.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")}(?!\\w)`, "g");
  return longestFirst.reduce(
    (text, part) => text.replaceAll(part.length < LONG_VALUE ? asWord(part) : part, "…"),
    message,
  );
}

/** Masks the variables' values in an issue whose type or `ctx` a validator chose. */
export function redactCustomIssue({ msg, ctx }: Issue, texts: string[]): Pick<Issue, "msg" | "ctx"> {
  const redact = (value: unknown) => {
    if (typeof value === "string") return masked(value, texts);
    const json = JSON.stringify(value);
    return masked(json, texts) === json ? value : "…";
  };
  const entries = Object.entries(ctx ?? {}).map(([key, value]) => [key, redact(value)]);
  return { msg: masked(msg, texts), ...(ctx && { ctx: Object.fromEntries(entries) }) };
}

/** The issue's message and context, with nothing left in them that came from the value. */
export function redactIssue(
  { type, msg, ctx }: Issue,
  texts: string[],
  isNotJson: boolean,
): Pick<Issue, "msg" | "ctx"> {
  if (type === "uuid_parsing") return { msg: "Input should be a valid UUID" };
  if (type === "union_tag_invalid") {
    return { msg: `The tag ${ctx?.discriminator} should be one of ${ctx?.expected_tags}` };
  }
  if (ctx?.vendor !== undefined) return { msg: `Input does not fit its ${ctx.vendor} schema` };
  if (type === "value_error" && typeof ctx?.error === "string") {
    const error = masked(ctx.error, texts);
    return { msg: `Value error, ${error}`, ctx: { error } };
  }
  return { msg: isNotJson && type.endsWith("_type") ? `${msg}, written as JSON` : msg, ...(ctx && { ctx }) };
}
