import { RequestValidationError } from "../http/errors.js";
import { isGenerator } from "../http/stream.js";
import { build, js, local } from "../models/compiler/code.js";
import { FAILED } from "../models/compiler/run.js";
import { type Entries, isThenable } from "../models/values.js";
import { type BodyPlan, bodyLoader, isFromBody } from "./body-plan.js";
import type { Call } from "./call.js";
import { REQUIRED_SCOPES } from "./dependency.js";
import { type Exit, Swallowed, unwind, yielded } from "./exits.js";
import { readerOf } from "./readers.js";
import type { Singletons } from "./singletons.js";
import type { Needs, Step, Wiring } from "./wiring.js";

/** One thing to do for a request. It returns a promise only if it has to wait. */
type Action = (call: Call) => Promise<unknown> | undefined;

/** Gathers a function's arguments, or gives `FAILED` where one is bad. All are read, so that all issues are known. */
function argumentsOf({ inputs, parameters }: Needs, pathNames: readonly string[], body: BodyPlan | undefined) {
  const sources = [
    ...inputs.map(({ name, step }) => ({ name, code: js`call.slots[${step.index}]` })),
    ...parameters.map((parameter) => ({
      name: parameter.name,
      code: js`${readerOf(parameter, pathNames, body)}(call)`,
    })),
  ];
  if (sources.length === 0) return () => ({});
  // Generated, so that the object has a fixed layout and each reader a call site of its own.
  return build<(call: Call) => Entries | typeof FAILED>(js`function gather(call) {
    ${sources.map(({ code }, index) => js`const ${local(index)} = ${code};`)}
    ${sources.map((_, index) => js`if (${local(index)} === ${FAILED}) return ${FAILED};`)}
    return { ${sources.map(({ name }, index) => (name === "__proto__" ? js`[${name}]: ${local(index)},` : js`${name}: ${local(index)},`))} };
  }`);
}

function keepOpen(call: Call, exit: Exit, { definition }: Step): void {
  if (definition.scope === "handler") {
    call.exits ??= [];
    call.exits.push(exit);
    return;
  }
  call.exchange.afterwards.cleanups.push(async () => {
    const known = call.failure;
    const failure = await unwind([exit], known);
    // The answer has gone out, so there is nothing left to swallow.
    if (!failure || (known && failure.error === known.error) || failure.error instanceof Swallowed) return;
    call.failure = failure;
    throw failure.error;
  });
}

function providing(step: Step, gather: (call: Call) => unknown): Action {
  const { index, name } = step;
  const { provide } = step.definition;
  return (call) => {
    const args = gather(call);
    const result = args === FAILED ? FAILED : provide(args as never, call.exchange);
    const keep = (value: unknown) => {
      call.slots[index] = value;
      return undefined;
    };
    if (isThenable(result)) return Promise.resolve(result).then(keep);
    if (!isGenerator(result)) return keep(result);
    const enter = (first: IteratorResult<unknown>) => {
      call.slots[index] = yielded(first, name);
      keepOpen(call, { name, generator: result }, step);
      return undefined;
    };
    const first = result.next();
    return first instanceof Promise ? first.then(enter) : enter(first);
  };
}

function sharing(step: Step, singletons: Singletons): Action {
  const singleton = singletons.of(step);
  const take = (call: Call) => {
    call.slots[step.index] = singleton.value;
    return undefined;
  };
  return (call) => (singleton.isReady ? take(call) : singleton.start().then(() => take(call)));
}

function rejection(call: Call): RequestValidationError {
  const issues = call.issues();
  for (const issue of call.bodyHint ? issues.filter(({ loc }) => loc[0] === "body") : []) {
    issue.ctx = { error: call.bodyHint, ...issue.ctx };
    if (call.hidesBody) issue.input = null;
  }
  return new RequestValidationError(issues);
}

/**
 * Puts together, once, the function that runs a request's dependencies, reads its parameters and calls `finish` with
 * them. It makes a promise only where one of its steps does.
 */
export function resolver<T>(
  wiring: Wiring,
  pathNames: readonly string[],
  body: BodyPlan | undefined,
  singletons: Singletons,
  finish: (args: Entries, call: Call) => T | Promise<T>,
): (call: Call) => T | Promise<T> {
  const actions: Action[] = [];
  const firstToRead = [...wiring.steps, wiring].find(({ parameters }) => parameters.some(isFromBody));
  for (const step of wiring.steps) {
    if (body && step === firstToRead) actions.push(bodyLoader(body));
    if (step.definition === REQUIRED_SCOPES)
      actions.push(providing({ ...step, definition: constant(step) }, () => ({})));
    else if (step.definition.scope === "app") actions.push(sharing(step, singletons));
    else actions.push(providing(step, argumentsOf(step, pathNames, body)));
  }
  if (body && wiring === firstToRead) actions.push(bodyLoader(body));
  const gather = argumentsOf(wiring, pathNames, body);

  const advance = (call: Call, from: number): T | Promise<T> => {
    for (let index = from; index < actions.length; index++) {
      const waiting = (actions[index] as Action)(call);
      if (waiting) return waiting.then(() => advance(call, index + 1));
    }
    const args = gather(call);
    if (call.findings.length > 0) throw rejection(call);
    return finish(args as Entries, call);
  };
  return (call) => advance(call, 0);
}

const constant = ({ definition, scopes }: Step) => ({ ...definition, provide: () => [...scopes] });
