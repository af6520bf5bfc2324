import type { Assignment, Value } from "./env-file.js";

/** The sources around the `.env` files, and how names and empty values are treated. */
interface ResolverOptions {
  /** A variable of the environment, which wins over the files. */
  environment(name: string): string | undefined;
  /** A variable of a source that the files win over. */
  fallback?(name: string): string | undefined;
  /** Whether this name is one variable in any case. Otherwise the exact spelling is only preferred. */
  ignoresCase?(name: string): boolean;
  ignoreEmpty?: boolean | undefined;
}

type Reference = Exclude<Value[number], string>;

const isSameName = (a: string, b: string) => a.toUpperCase() === b.toUpperCase();

const namesIn = (value: Value): string[] =>
  value.flatMap((part) => (typeof part === "string" ? [] : [part.name, ...namesIn(part.default)]));

/**
 * Returns the function that gives an assignment's value, with each `${NAME}` replaced by the value that its variable
 * ends up with. `assignments` are those of all files, in order. An error never shows a value.
 */
export function referenceResolver(
  assignments: readonly Assignment[],
  { environment, fallback, ignoresCase, ignoreEmpty }: ResolverOptions,
): (assignment: Assignment) => string {
  const resolved = new Map<Assignment, string>();
  const pending: Assignment[] = [];

  function lastValue(name: string, candidates: readonly Assignment[]): string | undefined {
    const exact = ignoresCase?.(name) ? [] : candidates.filter((each) => each.name === name);
    const matches = exact.length > 0 ? exact : candidates.filter((each) => isSameName(each.name, name));
    const last = matches.findLast((each) => !ignoreEmpty || resolve(each) !== "");
    return last && resolve(last);
  }

  /** Whether the final value of `name` may depend on `target`. */
  function dependsOn(name: string, target: Assignment): boolean {
    const reached = new Set(assignments.filter((each) => isSameName(each.name, name)));
    for (const { value } of reached) {
      const names = namesIn(value);
      for (const each of assignments) if (names.some((other) => isSameName(each.name, other))) reached.add(each);
    }
    return reached.has(target);
  }

  function lookUp({ name, default: otherwise }: Reference, from: Assignment): string | undefined {
    const soFar = () => lastValue(name, assignments.slice(0, assignments.indexOf(from)));
    // `PATH=${PATH}:x` extends the value so far.
    if (isSameName(name, from.name)) return soFar() ?? environment(name) ?? fallback?.(name);
    // So does a longer cycle, where an earlier line or a default gives it a start.
    const start = () => (dependsOn(name, from) ? (soFar() ?? (otherwise.length > 0 ? "" : undefined)) : undefined);
    return environment(name) ?? start() ?? lastValue(name, assignments) ?? fallback?.(name);
  }

  const expand = (value: Value, from: Assignment): string =>
    value.map((part) => (typeof part === "string" ? part : lookUp(part, from) || expand(part.default, from))).join("");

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
