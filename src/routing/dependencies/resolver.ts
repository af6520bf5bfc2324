import { RequestValidationError } from "../../http/errors.js";
import { isGenerator } from "../../http/stream.js";
import { FAILED } from "../../models/compiler/run.js";
import type { Entries } from "../../models/values.js";
import type { Action } from "../action-chain.js";
import type { Call } from "../call.js";
import { type BodyPlan, bodyLoader, isFromBody } from "../parameters/body-plan.js";
import type { Parameter } from "../parameters/parameter.js";
import { readerOf } from "../parameters/readers.js";
import { argumentsOf } from "./arguments.js";
import { type Cleanup, runCleanups, SwallowedError, yielded } from "./cleanups.js";
import { REQUIRED_SCOPES } from "./dependency.js";
import type { DependencyGraph, Step } from "./dependency-graph.js";
import type { Singletons } from "./singletons.js";

function keepOpen(call: Call, cleanup: Cleanup, { definition }: Step): void {
  if (definition.scope === "handler") {
    call.cleanups ??= [];
    call.cleanups.push(cleanup);
    return;
  }
  const close = async () => {
    const known = call.failure;
    const failure = await runCleanups([cleanup], known);
    // The response has been sent, so only a new error matters, and not that a dependency swallowed the old one.
    if (!failure || (known && failure.error === known.error) || failure.error instanceof SwallowedError) return;
    call.failure = failure;
    throw failure.error;
  };
  call.hasRequestCleanups = true;
  call.exchange.afterResponse.addCleanup(close);
}

/** A dependency whose parameters cannot be decoded is skipped like any whose are bad, so that a later 401 still wins. */
function gatherOrSkip(gather: (call: Call) => unknown, call: Call): unknown {
  try {
    return gather(call);
  } catch (error) {
    if (!(error instanceof RequestValidationError)) throw error;
    call.decodeError ??= error;
    return FAILED;
  }
}

/** The two actions of a dependency: to call it, and to keep what it gave. */
function provideActions(step: Step, gather: (call: Call) => unknown): Action[] {
  const { index, name } = step;
  const { provide } = step.definition;
  const start: Action = (call) => {
    const args = gatherOrSkip(gather, call);
    const result = args === FAILED ? FAILED : provide(args as never, call.exchange);
    call.startingGenerator = isGenerator(result) ? result : undefined;
    return call.startingGenerator ? call.startingGenerator.next() : result;
  };
  const keep: Action = (call, given) => {
    const generator = call.startingGenerator;
    call.slots[index] = generator ? yielded(given, name) : given;
    if (generator) keepOpen(call, { name, generator }, step);
  };
  return [start, keep];
}

function singletonAction(step: Step, singletons: Singletons): Action {
  const singleton = singletons.of(step);
  const store = (call: Call) => {
    call.slots[step.index] = singleton.value;
  };
  return (call) => (singleton.isReady ? store(call) : singleton.start().then(() => store(call)));
}

function validationErrorOf(call: Call): RequestValidationError {
  const issues = call.issues();
  for (const issue of call.bodyHint ? issues.filter(({ loc }) => loc[0] === "body") : []) {
    issue.ctx = { error: call.bodyHint, ...issue.ctx };
    if (call.hidesBody) issue.input = null;
  }
  return new RequestValidationError(issues);
}

/** The actions that run a request's dependencies, read its parameters, and last call `use` with them. */
export function resolveActions(
  graph: DependencyGraph,
  pathNames: readonly string[],
  body: BodyPlan | undefined,
  singletons: Singletons,
  use: (args: Entries, call: Call) => unknown,
): Action[] {
  const actions: Action[] = [];
  const readerFor = (parameter: Parameter) => readerOf(parameter, pathNames, body, graph);
  const firstToRead = [...graph.steps, graph].find(({ parameters }) => parameters.some(isFromBody));
  for (const step of graph.steps) {
    if (body && step === firstToRead) actions.push(...bodyLoader(body));
    if (step.definition === REQUIRED_SCOPES)
      actions.push(...provideActions({ ...step, definition: providingScopes(step) }, () => ({})));
    else if (step.definition.scope === "app") actions.push(singletonAction(step, singletons));
    else actions.push(...provideActions(step, argumentsOf(step, readerFor)));
  }
  if (body && graph === firstToRead) actions.push(...bodyLoader(body));
  const gather = argumentsOf(graph, readerFor);
  const last: Action = (call) => {
    if (call.decodeError) throw call.decodeError;
    const args = gather(call);
    if (call.rawIssues.length > 0) throw validationErrorOf(call);
    return use(args as Entries, call);
  };
  return [...actions, last];
}

const providingScopes = ({ definition, scopes }: Step) => ({ ...definition, provide: () => [...scopes] });
