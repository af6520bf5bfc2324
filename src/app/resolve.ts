import type { Exchange } from "../http/exchange.js";
import { NO_REQUEST } from "../http/request/incoming.js";
import type { Entries } from "../models/values.js";
import { chain, closeDependencies } from "../routing/action-chain.js";
import { Call } from "../routing/call.js";
import { buildGraph, parametersOf } from "../routing/dependencies/dependency-graph.js";
import { resolveActions } from "../routing/dependencies/resolver.js";
import { planBody } from "../routing/parameters/body-plan.js";
import { tracedGraph } from "./instrumentation.js";
import type { Runtime } from "./runtime.js";

type Gather = (call: Call) => [Entries] | Promise<[Entries]>;

/** A task passes the same `params` at each attempt, so their resolver is cached. */
const known = new WeakMap<object, { revision: object; gather: Gather }>();

function gatherer({ overrides, singletons, revision, instrumentation }: Runtime, params: Readonly<Entries>): Gather {
  const kept = known.get(params);
  if (kept?.revision === revision) return kept.gather;
  const declared = buildGraph([], params, [], new Map());
  const graph = overrides.size > 0 ? buildGraph([], params, [], overrides) : declared;
  const gather = chain<[Entries]>(
    resolveActions(
      instrumentation ? tracedGraph(graph, instrumentation) : graph,
      [],
      planBody(parametersOf(graph), "POST"),
      singletons,
      (args) => [args],
    ),
  );
  known.set(params, { revision, gather });
  return gather;
}

/** Runs a function with its dependencies, as a route would for a request that holds nothing. `onOpen` runs first. */
export async function resolveOutsideRequest<T>(
  runtime: Runtime,
  params: Readonly<Entries>,
  run: (args: Entries, exchange: Exchange) => T | Promise<T>,
  onOpen?: (exchange: Exchange) => void,
): Promise<T> {
  const gather = gatherer(runtime, params);
  const exchange = runtime.open(NO_REQUEST);
  onOpen?.(exchange);
  const call = new Call(exchange, []);
  try {
    const [args] = await gather(call);
    const result = await run(args, exchange);
    await closeDependencies(call);
    return result;
  } catch (error) {
    exchange.dropBackgroundTasks();
    return await (closeDependencies(call, { error }) as Promise<never>);
  } finally {
    await exchange.finish();
  }
}
