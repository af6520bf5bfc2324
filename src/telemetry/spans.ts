import type { Span, Tracer as SpanFactory, Context as TraceContext } from "@opentelemetry/api";
import type { TraceCarrier, TracedTask } from "../app/instrumentation.js";
import { HttpError, isExpected } from "../http/errors.js";
import type { Tracer } from "../http/lifecycle/tracer.js";
import { isGenerator } from "../http/stream.js";
import { isThenable } from "../models/values.js";
import { functionName } from "../routing/route.js";

export type Api = typeof import("@opentelemetry/api");

/** The key of a `TracedRequest` in the trace context. */
export const REQUEST = Symbol("typewell.request");

export interface TracedRequest {
  readonly isIgnored: boolean;
  /**
   * Until there is a response: spans whose function has thrown. An `onError` handler may turn any error into a 4xx, which
   * is no error on a span, so they end once the status is known.
   */
  failed: { span: Span; error: unknown; at: number }[] | undefined;
}

export const errorTypeOf = (error: unknown): string =>
  error instanceof Error ? error.constructor.name || error.name : "_OTHER";

const isSpanError = (error: unknown) => (error instanceof HttpError ? error.status >= 500 : !isExpected(error));

/** Spans around the user's functions: handlers, dependencies, background tasks and queued tasks. */
export class Spans implements Tracer {
  readonly factory: SpanFactory;

  constructor(private readonly api: Api) {
    this.factory = api.trace.getTracer("typewell");
  }

  trace: Tracer["trace"] = (role, run, fallbackName) => {
    const { context, trace } = this.api;
    const name = functionName(run) || fallbackName;
    const options = { attributes: { "typewell.type": role } };
    const traced = (...args: never[]) => {
      const parent = context.active();
      const request = parent.getValue(REQUEST) as TracedRequest | undefined;
      // Outside a request or a task there is no trace to join.
      if (request?.isIgnored || !trace.getSpan(parent)) return run(...args);
      const span = this.factory.startSpan(name, options, parent);
      const active = trace.setSpan(parent, span);
      return this.within(
        active,
        span,
        request,
        () => run(...args),
        (result) => {
          if (!isGenerator(result)) return span.end();
          this.followGenerator(result, active, span, request, role === "dependency");
        },
      );
    };
    return traced as typeof run;
  };

  /** Runs `run` in a span's context, and passes its result to `then`. It makes no promise unless `run` does. */
  private within<T>(
    active: TraceContext,
    span: Span,
    request: TracedRequest | undefined,
    run: () => T,
    then: (result: Awaited<T>) => void,
  ): unknown {
    const succeed = (result: unknown) => {
      then(result as Awaited<T>);
      return result;
    };
    const fail = (error: unknown): never => {
      if (request?.failed) request.failed.push({ span, error, at: performance.now() });
      else this.end(span, isSpanError(error) ? { error } : undefined);
      throw error;
    };
    try {
      return this.api.context.with(active, () => {
        const result = run();
        return isThenable(result) ? Promise.resolve(result).then(succeed, fail) : succeed(result);
      });
    } catch (error) {
      return fail(error);
    }
  }

  /** A generator's code runs as it is iterated. A handler's span lasts to its end, and a dependency's to its `yield`. */
  private followGenerator(
    generator: Generator | AsyncGenerator,
    active: TraceContext,
    span: Span,
    request: TracedRequest | undefined,
    endsAtYield: boolean,
  ): void {
    const methods = ["next", "return", "throw"] as const;
    const detach = () => {
      for (const method of methods) Reflect.deleteProperty(generator, method);
    };
    let hasEnded = false;
    for (const method of methods) {
      const original = generator[method] as (value: unknown) => IteratorResult<unknown>;
      const step = (value: unknown) =>
        this.within(
          active,
          span,
          request,
          () => original.call(generator, value),
          ({ done }) => {
            if (hasEnded || !(done || endsAtYield)) return;
            hasEnded = true;
            detach();
            span.end();
          },
        );
      Object.defineProperty(generator, method, { value: step, configurable: true });
    }
  }

  end(span: Span, failure: { error: unknown } | undefined, at?: number): void {
    if (failure) {
      const { error } = failure;
      span.recordException(error instanceof Error ? error : "A value that is not an Error was thrown");
      span.setAttribute("error.type", errorTypeOf(error)).setStatus({ code: this.api.SpanStatusCode.ERROR });
    }
    span.end(at);
  }

  carrier(): TraceCarrier | undefined {
    const carrier = {};
    this.api.propagation.inject(this.api.context.active(), carrier);
    return Object.keys(carrier).length > 0 ? carrier : undefined;
  }

  async task<T>({ queue, name, id, carrier }: TracedTask, run: () => Promise<T>): Promise<T> {
    const { context, propagation, trace, ROOT_CONTEXT, SpanKind } = this.api;
    const parent = propagation.extract(ROOT_CONTEXT, carrier ?? {});
    const attributes = {
      "messaging.system": "typewell",
      "messaging.operation.name": "process",
      "messaging.operation.type": "process",
      "messaging.destination.name": queue,
      "messaging.message.id": id,
    };
    const span = this.factory.startSpan(name, { kind: SpanKind.CONSUMER, attributes }, parent);
    let failure: { error: unknown } | undefined;
    try {
      return await context.with(trace.setSpan(parent, span), run);
    } catch (error) {
      failure = { error };
      throw error;
    } finally {
      this.end(span, failure);
    }
  }
}
