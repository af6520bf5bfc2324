import type { Exchange } from "../http/exchange.js";
import type { Tracer } from "../http/lifecycle/tracer.js";
import { REQUIRED_SCOPES } from "../routing/dependencies/dependency.js";
import type { DependencyGraph, Step } from "../routing/dependencies/dependency-graph.js";
import type { Handle } from "../routing/pipeline.js";
import type { Route } from "../routing/route.js";

/** A trace's identity as text, such as W3C's `traceparent`, for another process to continue it. */
export type TraceCarrier = Readonly<Record<string, string>>;

/** One attempt at a queued task. */
export interface TracedTask {
  readonly queue: string;
  readonly name: string;
  readonly id: string;
  readonly carrier: TraceCarrier | undefined;
}

/** The hooks that `typewell/telemetry` implements. An app without it has none, and pays for none. */
export interface Instrumentation extends Tracer {
  request(exchange: Exchange, handle: Handle): ReturnType<Handle>;
  /** The current trace, to store with a queued task. */
  carrier(): TraceCarrier | undefined;
  task<T>(task: TracedTask, run: () => Promise<T>): Promise<T>;
}

/** The same graph with a span for each dependency that runs during a request. */
export function tracedGraph(graph: DependencyGraph, tracer: Tracer): DependencyGraph {
  const traced = (step: Step): Step => {
    const { definition, name } = step;
    if (definition === REQUIRED_SCOPES || definition.scope === "app") return step;
    return { ...step, definition: { ...definition, provide: tracer.trace("dependency", definition.provide, name) } };
  };
  return { ...graph, steps: graph.steps.map(traced) };
}

export const tracedRoute = (route: Route, tracer: Tracer): Route => ({
  ...route,
  graph: tracedGraph(route.graph, tracer),
  handler: tracer.trace("handler", route.handler, route.name || "handler"),
});
