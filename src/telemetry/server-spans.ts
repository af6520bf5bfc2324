import type { Attributes, Histogram, Span, TextMapGetter, Context as TraceContext } from "@opentelemetry/api";
import { Runtime } from "../app/runtime.js";
import type { Context } from "../http/context.js";
import { isAbort } from "../http/errors.js";
import type { Exchange } from "../http/exchange.js";
import type { Incoming } from "../http/request/incoming.js";
import { isStream, Reply } from "../http/response/reply.js";
import type { Handle } from "../routing/pipeline.js";
import { type Api, errorTypeOf, REQUEST, type Spans, type TracedRequest } from "./spans.js";

export type IsIgnored = (route: NonNullable<Context["route"]>) => boolean;

/** Where `@opentelemetry/instrumentation-http` leaves its span, and looks for the route when the response ends. */
const HOST_SPAN = Symbol.for("OpenTelemetry SDK Context Key RPC_METADATA");

interface HostSpan {
  readonly span?: Span;
  route?: string | undefined;
}

/** Any other is `_OTHER`, so that a client cannot make up names and labels. */
const KNOWN_METHODS = new Set([
  "CONNECT",
  "DELETE",
  "GET",
  "HEAD",
  "OPTIONS",
  "PATCH",
  "POST",
  "PUT",
  "QUERY",
  "TRACE",
]);

/** The boundaries that the HTTP conventions advise, in seconds. */
const BUCKETS = [0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10];

const HEADERS: TextMapGetter<Incoming> = {
  get: (incoming, name) => incoming.header(name),
  keys: (incoming) => incoming.headerLines().flatMap((name, at) => (at % 2 ? [] : name.toLowerCase())),
};

const methodOf = ({ method }: Incoming) => (KNOWN_METHODS.has(method) ? method : "_OTHER");

function nameOf(incoming: Incoming, route?: string): string {
  const method = KNOWN_METHODS.has(incoming.method) ? incoming.method : "HTTP";
  return route === undefined ? method : `${method} ${route}`;
}

/** The query is left out, as in the access log: it may hold a token. */
function attributesOf({ incoming, rootPath, path }: Exchange): Attributes {
  const method = methodOf(incoming);
  const [, bracketed, plain, port] = /^(?:\[(.+)\]|([^:]+))(?::(\d+))?$/.exec(incoming.header("host") ?? "") ?? [];
  return {
    "http.request.method": method,
    "http.request.method_original": method === incoming.method ? undefined : incoming.method,
    "url.scheme": incoming.scheme,
    "url.path": rootPath + path,
    "server.address": bracketed ?? plain,
    "server.port": port === undefined ? undefined : Number(port),
    "client.address": incoming.client?.host,
    "user_agent.original": incoming.header("user-agent"),
  };
}

/** The server span and the duration of each request, by OpenTelemetry's stable HTTP conventions. */
export class ServerSpans {
  private readonly duration: Histogram;

  constructor(
    private readonly api: Api,
    private readonly spans: Spans,
    private readonly isIgnored: IsIgnored | undefined,
  ) {
    this.duration = api.metrics.getMeter("typewell").createHistogram("http.server.request.duration", {
      description: "Duration of HTTP server requests.",
      unit: "s",
      advice: { explicitBucketBoundaries: BUCKETS },
    });
  }

  handle(exchange: Exchange, handle: Handle): Reply | Promise<Reply> {
    const { context, propagation, trace, SpanKind } = this.api;
    const outer = context.active();
    const run = (active: TraceContext, request: TracedRequest) =>
      context.with(active.setValue(REQUEST, request), handle, undefined, exchange);
    if (this.ignores(exchange)) return run(outer, { isIgnored: true, failed: undefined });

    const { incoming } = exchange;
    const began = performance.now();
    // A handler's own call of `app.fetch` is a new request, though the host's span is still in its context.
    const host = outer.getValue(REQUEST) ? undefined : (outer.getValue(HOST_SPAN) as HostSpan | undefined);
    const parent = host?.span ? outer : propagation.extract(outer, incoming, HEADERS);
    const span =
      host?.span ??
      this.spans.factory.startSpan(
        nameOf(incoming),
        { kind: SpanKind.SERVER, attributes: attributesOf(exchange) },
        parent,
      );
    const request: TracedRequest = { isIgnored: false, failed: [] };

    const onReply = (reply: Reply) => {
      const { status } = reply;
      for (const { span, error, at } of request.failed ?? [])
        this.spans.end(span, status >= 500 && !isAbort(error) ? { error } : undefined, at);
      request.failed = undefined;
      const route = exchange.route?.path;
      if (route !== undefined) span.updateName(nameOf(incoming, route)).setAttribute("http.route", route);
      const end = (failure?: unknown) => this.end(span, incoming, route, status, failure, began);
      // The host ends its own span, and records the duration.
      if (host?.span) host.route = route ?? host.route;
      else if (isStream(reply.body)) exchange.afterResponse.open.add({ cancel: async (failure) => end(failure) });
      else end();
      return reply;
    };
    const reply = run(trace.setSpan(parent, span), request);
    return reply instanceof Reply ? onReply(reply) : reply.then(onReply);
  }

  private ignores({ app, incoming, path, rootPath, outer }: Exchange): boolean {
    const route =
      this.isIgnored && app instanceof Runtime ? app.routeFor(incoming, path, outer ? "" : rootPath) : undefined;
    return route !== undefined && this.isIgnored?.(route) === true;
  }

  /** `failure` is what broke a stream off. A client that leaves is no error of the server's. */
  private end(
    span: Span,
    incoming: Incoming,
    route: string | undefined,
    status: number,
    failure: unknown,
    began: number,
  ) {
    const labels: Attributes = {
      "http.request.method": methodOf(incoming),
      "url.scheme": incoming.scheme,
      "http.response.status_code": status,
    };
    if (route !== undefined) labels["http.route"] = route;
    if (failure !== undefined && !isAbort(failure)) labels["error.type"] = errorTypeOf(failure);
    else if (status >= 500) labels["error.type"] = `${status}`;
    if (labels["error.type"]) span.setStatus({ code: this.api.SpanStatusCode.ERROR });
    span.setAttributes(labels).end();
    this.duration.record((performance.now() - began) / 1000, labels);
  }
}
