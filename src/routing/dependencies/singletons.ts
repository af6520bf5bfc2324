import type { Context } from "../../http/context.js";
import { isGenerator } from "../../http/stream.js";
import { type Cleanup, runCleanups, yielded } from "./cleanups.js";
import type { Definition } from "./dependency.js";
import type { Step } from "./dependency-graph.js";

/** The value of an app-scoped dependency. */
interface Singleton {
  readonly inputs: readonly Singleton[];
  isReady: boolean;
  value: unknown;
  /** Makes the value. Later calls wait for the first. */
  start(): Promise<unknown>;
}

/** The app-scoped dependencies of one running app. */
export class Singletons {
  /** An override can give one definition other inputs, and with them another value. */
  private readonly made = new Map<Definition, Singleton[]>();
  private readonly cleanups: Cleanup[] = [];

  constructor(private readonly newContext: () => Context) {}

  of(step: Step): Singleton {
    const inputs = step.inputs.map((input) => this.of(input.step));
    const others = this.made.get(step.definition) ?? [];
    const known = others.find((other) => other.inputs.every((input, at) => input === inputs[at]));
    if (known) return known;
    let starting: Promise<unknown> | undefined;
    const singleton: Singleton = {
      inputs,
      isReady: false,
      value: undefined,
      start: () => {
        starting ??= this.make(step, singleton).catch((error) => {
          starting = undefined;
          throw error;
        });
        return starting;
      },
    };
    this.made.set(step.definition, [...others, singleton]);
    return singleton;
  }

  private async make({ name, definition, inputs }: Step, singleton: Singleton): Promise<unknown> {
    const args: Record<string, unknown> = {};
    for (const [at, input] of inputs.entries()) args[input.name] = await singleton.inputs[at]?.start();
    const result = definition.provide(args as never, this.newContext());
    singleton.value = isGenerator(result) ? yielded(await result.next(), name) : await result;
    if (isGenerator(result)) this.cleanups.push({ name, generator: result });
    singleton.isReady = true;
    return singleton.value;
  }

  /** Closes them all, last first, and returns the errors. One's failure is not thrown into the others. */
  async close(): Promise<unknown[]> {
    const errors: unknown[] = [];
    this.made.clear();
    while (this.cleanups.length > 0) {
      const failure = await runCleanups(this.cleanups.splice(-1));
      if (failure) errors.push(failure.error);
    }
    return errors;
  }
}
