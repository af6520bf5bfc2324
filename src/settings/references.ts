import type { Assignment, Value } from "./env-file.js";

/** The sources around the `.env` files, and how names and empty values are treated. */
export interface Surroundings {
  /** A variable of the environment, which wins over the files. */
  environment(name: string): string | undefined;
  /** A variable of a source that the files win over. */
  fallback?(name: string): string | undefined;
  /** Whether names that differ in case are one variable. Otherwise the exact spelling is only preferred. */
  ignoreCase?: boolean;
  ignoreEmpty?: boolean | undefined;
}

const isSameName = (a: string, b: string) => a.toUpperCase() === b.toUpperCase();

/**
 * Returns the function that gives an assignment's value, with each `${NAME}` replaced by the value that its variable
 * ends up with. `assignments` are those of all files, in order. An error never shows a value.
 */
export function referenceResolver(
  assignments: readonly Assignment[],
  { environment, fallback, ignoreCase, ignoreEmpty }: Surroundings,
): (assignment: Assignment) => string {
  const resolved = new Map<Assignment, string>();
  const pending: Assignment[] = [];

  function lastValue(name: string, candidates: readonly Assignment[]): string | undefined {
    const exact = ignoreCase ? [] : candidates.filter((each) => each.name === name);
    const matches = exact.length > 0 ? exact : candidates.filter((each) => isSameName(each.name, name));
    const last = matches.findLast((each) => !ignoreEmpty || resolve(each) !== "");
    return last && resolve(last);
  }

  function lookUp(name: string, from: Assignment): string | undefined {
    if (!isSameName(name, from.name)) return environment(name) ?? lastValue(name, assignments) ?? fallback?.(name);
    // `PATH=${PATH}:x` extends the value so far.
    return lastValue(name, assignments.slice(0, assignments.indexOf(from))) ?? environment(name) ?? fallback?.(name);
  }

  const expand = (value: Value, from: Assignment): string =>
    value
      .map((part) => (typeof part === "string" ? part : lookUp(part.name, from) || expand(part.default, from)))
      .join("");

  function resolve(assignment: Assignment): string {
    if (pending.includes(assignment)) {
      const cycle = [...pending.slice(pending.indexOf(assignment)), assignment].map(({ name }) => name).join(" -> ");
      throw new SyntaxError(
        `${assignment.location()}: the references ${cycle} form a cycle. Give one of these variables a value of its own.`,
      );
    }
    pending.push(assignment);
    const value = resolved.get(assignment) ?? expand(assignment.value, assignment);
    pending.pop();
    resolved.set(assignment, value);
    return value;
  }

  return resolve;
}
