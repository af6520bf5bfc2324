import { entry, generate, js, local } from "../../models/compiler/code.js";
import { FAILED, type Failed } from "../../models/compiler/run.js";
import { type Property, propertyOf, store } from "../../models/kinds/structures/object/properties.js";
import type { Entries } from "../../models/values.js";
import type { Call, Reader } from "../call.js";
import type { Parameter } from "../parameters/parameter.js";
import type { Requirements } from "./dependency-graph.js";

type Gather = (call: Call) => Entries | Failed;

interface Argument extends Property {
  readonly read: Reader;
}

/** Generated, so that the object has a fixed layout and each reader a call site of its own. */
const gatherCode = (args: readonly Argument[]) => js`function gather(call) {
  ${args.map(({ read }, index) => js`const ${local(index)} = ${read}(call);`)}
  ${args.map((_, index) => js`if (${local(index)} === ${FAILED}) return ${FAILED};`)}
  return { ${args.map(({ name }, index) => entry(name, local(index)))} };
}`;

function gatherClosure(args: readonly Argument[]): Gather {
  return (call) => {
    const values: Entries = {};
    let isValid = true;
    for (const argument of args) {
      const value = argument.read(call);
      if (value === FAILED) isValid = false;
      else store(values, argument, value);
    }
    return isValid ? values : FAILED;
  };
}

/** Gathers a function's arguments, or returns `FAILED` if one is invalid. All are read, so that all issues are known. */
export function argumentsOf({ inputs, parameters }: Requirements, readerFor: (parameter: Parameter) => Reader): Gather {
  const args: Argument[] = [
    ...inputs.map(({ name, step: { index } }) => ({ ...propertyOf(name), read: (call: Call) => call.slots[index] })),
    ...parameters.map((parameter) => ({ ...propertyOf(parameter.name), read: readerFor(parameter) })),
  ];
  if (args.length === 0) return () => ({});
  return generate<Gather>(() => gatherCode(args)) ?? gatherClosure(args);
}
