import { App } from "../app/app.js";
import type { Context } from "../http/context.js";
import { checkOptions } from "../models/options.js";
import { type IsIgnored, ServerSpans } from "./server-spans.js";
import { type Api, Spans } from "./spans.js";

/** The options of `instrument`. */
export interface InstrumentOptions {
  /** Routes that get no span and no metric, such as health checks: their whole path templates, or a test. */
  ignore?: readonly string[] | ((route: NonNullable<Context["route"]>) => boolean) | undefined;
}

async function loadApi(): Promise<Api> {
  // Inside `try`, a bundler accepts that the package is not installed.
  try {
    return await import("@opentelemetry/api");
  } catch (cause) {
    throw new Error("instrument needs OpenTelemetry's API. Install it: npm install @opentelemetry/api", { cause });
  }
}

function toTest(ignore: InstrumentOptions["ignore"]): IsIgnored | undefined {
  if (ignore === undefined || typeof ignore === "function") return ignore;
  if (!Array.isArray(ignore) || !ignore.every((path) => typeof path === "string" && path.startsWith("/")))
    throw new TypeError('instrument: ignore takes a list of path templates, such as ["/health"], or a function.');
  return ({ path }) => ignore.includes(path);
}

/**
 * Reports an app to OpenTelemetry: a span for each request, handler, dependency and task, and the metric
 * `http.server.request.duration`. Mounted apps are included. Start the SDK before the app starts.
 *
 * @example
 * instrument(app, { ignore: ["/health"] });
 */
export function instrument(app: App, options: InstrumentOptions = {}): void {
  if (!(app instanceof App)) throw new TypeError("instrument takes an App.");
  checkOptions("instrument", options, "ignore");
  const isIgnored = toTest(options.ignore);
  const { runtime } = app;
  if (runtime.lifespan.state === "started")
    throw new TypeError("The app has started, so it cannot be instrumented. Call instrument before it starts.");

  // First, so that a task which another hook enqueues carries its trace.
  runtime.lifespan.startupHooks.unshift(async () => {
    const api = await loadApi();
    const spans = new Spans(api);
    const requests = new ServerSpans(api, spans, isIgnored);
    runtime.instrumentWith({
      request: (exchange, handle) => requests.handle(exchange, handle),
      trace: (role, run, name) => spans.trace(role, run, name),
      carrier: () => spans.carrier(),
      task: (task, run) => spans.task(task, run),
    });
  });
}
