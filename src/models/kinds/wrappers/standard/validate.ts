import type { StandardSchemaV1 } from "@standard-schema/spec";
import { FAILED, type Failed, type Run } from "../../../compiler/run.js";
import { issueType, shorten } from "../../../issues.js";
import { isThenable, readField } from "../../../values.js";

const LIBRARY_ISSUE = issueType<{ error: string; vendor: string }>("value_error", ({ error }) => error);

function report(issues: readonly StandardSchemaV1.Issue[], vendor: string, input: unknown, run: Run): Failed {
  const room = Math.max(run.stopAt - run.rawIssues.length, 1);
  for (const { message, path = [] } of issues.length > 0
    ? [...issues].slice(0, room)
    : [{ message: "Invalid input" }]) {
    const keys = [...path].map((step) => (typeof step === "object" ? step.key : step));
    let invalid = input;
    for (const key of keys) {
      invalid = Object(invalid) === invalid ? readField(invalid as object, String(key)) : undefined;
    }
    const mark = run.rawIssues.length;
    run.fail(LIBRARY_ISSUE, invalid instanceof Date ? invalid.toJSON() : invalid, { error: shorten(message), vendor });
    for (const key of keys.reverse()) run.locate(mark, typeof key === "number" ? key : String(key));
  }
  return FAILED;
}

/** Runs the library's validation, and records its issues as ours. */
export function validate(schema: StandardSchemaV1, input: unknown, run: Run): unknown {
  const standard = schema["~standard"];
  try {
    const result = standard.validate(input);
    if (isThenable(result)) return run.returnedPromise(result);
    return result.issues ? report(result.issues, standard.vendor, input, run) : result.value;
  } catch (error) {
    // The library knows nothing of our limit on nesting, so a cycle ends only with the stack.
    if (error instanceof RangeError && /call stack/i.test(error.message)) return run.tooDeep();
    throw error;
  }
}

/** Runs a further attempt, whose issues are dropped unless they are fatal. */
export function quietly(run: Run, attempt: () => unknown): unknown {
  if (run.halted) return FAILED;
  const mark = run.rawIssues.length;
  const result = attempt();
  if (!run.halted) run.rawIssues.length = mark;
  return result;
}
