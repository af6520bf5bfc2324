import type { Exchange } from "../http/exchange.js";
import type { Reply } from "../http/response/reply.js";
import { Run } from "../models/compiler/run.js";
import type { Cleanup, Failure } from "./dependencies/cleanups.js";

/** The state of one request inside its route. As a `Run`, it also collects the request's validation errors. */
export class Call extends Run {
  readonly exchange: Exchange;
  /** Each dependency's value, or `FAILED` where it was skipped. */
  readonly slots: unknown[];
  /** The parsed JSON, the raw body or the form, once it has been read. */
  body: unknown = undefined;
  /** Why the body was not read as the route expects, for the issues that follow from that. */
  bodyHint: string | undefined = undefined;
  /** Whether such a body may hold a secret, and so must not be echoed. */
  hidesBody = false;
  /** Why a dependency's parameters could not be decoded. It is thrown once the other dependencies have run. */
  decodeError: Error | undefined = undefined;
  /** The generators of the scope "handler" that are open. */
  cleanups: Cleanup[] | undefined = undefined;
  /** Whether a generator of the scope "request" is open. */
  hasRequestCleanups = false;
  /** The generator dependency that is on its way to its `yield`. */
  startingGenerator: Cleanup["generator"] | undefined = undefined;
  /** The response, while the dependencies clean up. */
  reply: Reply | undefined = undefined;
  /** How the route failed, for the generators of the scope "request". */
  failure: Failure | undefined = undefined;

  /** Parts of the request that have been parsed, by the function that parsed them. */
  private parsed: Map<unknown, unknown> | undefined = undefined;

  constructor(exchange: Exchange, slots: unknown[]) {
    super(exchange.limits);
    this.messages = exchange.app.messages;
    this.exchange = exchange;
    this.slots = slots;
  }

  /** Calls `parse` once for each request, and returns that result from then on. */
  once<T>(parse: (exchange: Exchange) => T): T {
    this.parsed ??= new Map();
    if (!this.parsed.has(parse)) this.parsed.set(parse, parse(this.exchange));
    return this.parsed.get(parse) as T;
  }
}

/** Reads and validates one parameter. It returns `FAILED` once it has recorded its issues. */
export type Reader = (call: Call) => unknown;
