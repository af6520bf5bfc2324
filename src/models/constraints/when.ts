import type { Mode, Parser } from "../compiler/node.js";
import type { IssueType } from "../issues.js";
import { checkChoice } from "../options.js";
import { checked } from "./bounds.js";

type When = "past" | "future";

/**
 * Returns what adds the `when` option to a parser. `fromNow` is negative for a value in the past. The rule is for input
 * only: a stored value that was once in the future must still be written.
 */
export function whenCheck<T>(
  kind: string,
  when: When | undefined,
  issueTypes: Record<When, IssueType>,
  fromNow: (value: T) => number,
): (parse: Parser<T>, mode: Mode) => Parser<T> {
  checkChoice(`t.${kind}: when`, when, ["past", "future"]);
  return (parse, { source }) => {
    if (when === undefined || source === "decoded") return parse;
    const sign = when === "past" ? -1 : 1;
    return checked(parse, (value, input, run) =>
      fromNow(value) * sign > 0 ? value : run.fail(issueTypes[when], input),
    );
  };
}
