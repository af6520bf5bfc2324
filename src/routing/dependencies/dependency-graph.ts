import { type Parameter, toParameter } from "../parameters/parameter.js";
import { type Definition, REQUIRED_SCOPES, type Scope, Use, useOf } from "./dependency.js";

/** Replacements for dependencies, by the original. */
export type Overrides = ReadonlyMap<Definition, Use>;

/** A function's arguments: the values of earlier steps, and parameters that are read from the request. */
export interface Requirements {
  readonly inputs: readonly { readonly name: string; readonly step: Step }[];
  readonly parameters: readonly Parameter[];
}

/** One run of a dependency. */
export interface Step extends Requirements {
  /** Its position among the steps, which is also that of its value in `call.slots`. */
  readonly index: number;
  readonly definition: Definition;
  /** The name under which it was first used, for messages. */
  readonly name: string;
  /** The scopes required at this use. */
  readonly scopes: readonly string[];
  readonly readsScopes: boolean;
}

/** A route's dependencies, flattened into the order in which they run, and then the handler's arguments. */
export interface DependencyGraph extends Requirements {
  readonly steps: readonly Step[];
  /** The scopes that each security scheme is used with. */
  readonly security: ReadonlyMap<Definition, Set<string>>;
}

const LENGTH: Record<Scope, number> = { handler: 0, request: 1, app: 2 };
const ORDER = ["path", "query", "header", "cookie"];

/** Works out, once, what runs for a request and in which order. Mistakes in the declaration are thrown here. */
export function buildGraph(
  dependencies: readonly unknown[],
  params: Readonly<Record<string, unknown>>,
  pathNames: readonly string[],
  overrides: Overrides,
): DependencyGraph {
  const steps: Step[] = [];
  const security = new Map<Definition, Set<string>>();
  /** Per definition, its first step for each set of scopes. */
  const known = new Map<Definition, Map<string, Step>>();
  /** The originals whose replacement is being resolved: a replacement may depend on what it replaces. */
  const replacing = new Set<Definition>();
  const open = new Set<Definition>();

  function requirementsOf(declared: Readonly<Record<string, unknown>>, scopes: readonly string[]): Requirements {
    const inputs: Requirements["inputs"][number][] = [];
    const parameters: Parameter[] = [];
    for (const [name, value] of Object.entries(declared)) {
      if (value instanceof Use) inputs.push({ name, step: stepOf(name, value, scopes) });
      else parameters.push(toParameter(name, value, pathNames));
    }
    const rank = ({ place }: Parameter) => (ORDER.includes(place) ? ORDER.indexOf(place) : ORDER.length);
    return { inputs, parameters: parameters.sort((a, b) => rank(a) - rank(b)) };
  }

  function stepOf(name: string, use: Use, outer: readonly string[]): Step {
    const scopes = [...new Set([...outer, ...use.scopes])];
    const replacement = replacing.has(use.definition) ? undefined : overrides.get(use.definition);
    if (replacement) {
      replacing.add(use.definition);
      const step = stepOf(
        name,
        new Use(replacement.definition, use.isFresh || replacement.isFresh, replacement.scopes),
        scopes,
      );
      replacing.delete(use.definition);
      return step;
    }
    const step = cachedStep(name, use, scopes);
    if (use.scopes.length > 0 && !step.readsScopes && overrides.size === 0) {
      throw new TypeError(
        `"${name}" is given the scopes ${use.scopes.join(", ")}, but nothing checks them. Let it depend on requiredScopes.`,
      );
    }
    return step;
  }

  function cachedStep(name: string, { definition, isFresh }: Use, scopes: readonly string[]): Step {
    const byScopes = known.get(definition) ?? new Map<string, Step>();
    known.set(definition, byScopes);
    const key = JSON.stringify(scopes.toSorted());
    const exact = byScopes.get(key);
    if (exact && !isFresh) return exact;
    if (open.has(definition) && replacing.size === 0) throw new TypeError(`"${name}" depends on itself.`);
    open.add(definition);
    const count = steps.length;
    const needs = requirementsOf(definition.params, scopes);
    open.delete(definition);
    if (definition.security) security.set(definition, new Set([...(security.get(definition) ?? []), ...scopes]));
    const readsScopes = definition === REQUIRED_SCOPES || needs.inputs.some(({ step }) => step.readsScopes);
    const cached = readsScopes ? exact : byScopes.values().next().value;
    if (cached && !isFresh) {
      // The walk only collected scopes for the OpenAPI document. Nothing would read the uncached steps that it added.
      steps.length = count;
      byScopes.set(key, cached);
      return cached;
    }
    const step = { ...needs, index: steps.length, definition, name, scopes, readsScopes };
    if (overrides.size === 0) checkScopes(step);
    steps.push(step);
    byScopes.set(key, cached ?? step);
    return step;
  }

  for (const [index, each] of dependencies.entries())
    stepOf(`dependencies[${index}]`, useOf(each, `dependencies[${index}]`), []);
  return { ...requirementsOf(params, []), steps, security };
}

function checkScopes({ name, definition: { scope }, inputs, parameters }: Step): void {
  const shorter = inputs.find(({ step }) => LENGTH[step.definition.scope] < LENGTH[scope]);
  if (shorter) {
    throw new TypeError(
      `"${name}" has the scope "${scope}", but depends on "${shorter.name}", whose scope "${shorter.step.definition.scope}" is shorter. Give "${shorter.name}" { scope: "${scope}" }, or shorten the scope of "${name}".`,
    );
  }
  if (scope === "app" && parameters[0]) {
    throw new TypeError(
      `"${name}" has the scope "app", so there is no request to read "${parameters[0].name}" from. Remove one of the two.`,
    );
  }
}

/** Every parameter of a route, its dependencies' first. */
export const parametersOf = (graph: DependencyGraph): Parameter[] =>
  [...graph.steps, graph].flatMap((needs) => needs.parameters);
