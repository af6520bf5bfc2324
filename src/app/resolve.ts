import type { Exchange } from "../http/exchange.js";
import { NO_REQUEST } from "../http/incoming.js";
import type { Entries } from "../models/values.js";
import { planBody } from "../routing/body-plan.js";
import { Call } from "../routing/call.js";
import { leave } from "../routing/pipeline.js";
import { resolver } from "../routing/resolver.js";
import { parametersOf, wire } from "../routing/wiring.js";
import type { Runtime } from "./runtime.js";

/** Runs a function with its dependencies, as a route would for a request that holds nothing. */
export async function resolveOutside<T>(
  runtime: Runtime,
  params: Readonly<Entries>,
  run: (args: Entries, exchange: Exchange) => T | Promise<T>,
): Promise<T> {
  const declared = wire([], params, [], new Map());
  const wiring = runtime.overrides.size > 0 ? wire([], params, [], runtime.overrides) : declared;
  const body = planBody(parametersOf(wiring), "POST");
  const exchange = runtime.open(NO_REQUEST);
  const call = new Call(exchange, []);
  try {
    const result = await resolver(wiring, [], body, runtime.singletons, (args) => run(args, exchange))(call);
    await leave(call);
    return result;
  } catch (error) {
    exchange.pending?.tasks.splice(0);
    return await (leave(call, { error }) as Promise<never>);
  } finally {
    await exchange.finish();
  }
}
