import type { Messages } from "../models/issues.js";
import { readBytes, readWithin } from "./body.js";
import type { Context, RequestView, State, UrlParams } from "./context.js";
import { abortError, isAbort } from "./errors.js";
import type { ChunkSink, Incoming } from "./incoming.js";
import type { AllLimits } from "./limits.js";
import type { Logger } from "./log.js";
import { fromResponse, isStream, Reply } from "./reply.js";
import { type Pairs, parsePairs } from "./url.js";
import { Draft, LazyRequest } from "./views.js";

/** What a request needs of the app that it is in. */
export interface Site {
  readonly log: Logger;
  readonly limits: AllLimits;
  readonly messages: Messages | undefined;
  /** The path of a named route inside this app, or undefined. */
  pathOf(name: string, params: UrlParams): string | undefined;
}

/** What is left to do once the answer has gone out, or has failed to. The three lists run in this order. */
export class Afterwards {
  /** Streams and sockets, whether or not they were ever sent. */
  readonly open = new Set<{ cancel(reason?: unknown): Promise<void> }>();
  readonly tasks: (() => unknown)[] = [];
  /** Run last to first. */
  readonly cleanups: (() => unknown)[] = [];
}

/** The apps that a request has passed through, innermost first, each with the path that it is served under. */
interface Place {
  readonly site: Site;
  readonly rootPath: string;
  readonly outer: Place | undefined;
}

/** One request and its answer. Users see it as their `Context`. */
export class Exchange implements Context {
  readonly incoming: Incoming;
  /** What is left of the path inside the current app. */
  path: string;
  /** The query, without its `?`. */
  readonly search: string;
  site: Site;
  rootPath: string;
  outer: Place | undefined = undefined;
  limits: AllLimits;
  /** The matched path parameters, in order and still encoded. */
  pathValues: readonly string[] = NONE;
  draft: Draft | undefined = undefined;
  pending: Afterwards | undefined = undefined;
  #request: RequestView | undefined;
  #state: State | undefined;
  #aborter: AbortController | undefined;
  #query: Pairs | undefined;
  #bytes: Promise<Uint8Array> | "streamed" | undefined;

  constructor(incoming: Incoming, site: Site, rootPath: string) {
    const { target } = incoming;
    const mark = target.indexOf("?");
    this.incoming = incoming;
    this.path = mark < 0 ? target : target.slice(0, mark);
    this.search = mark < 0 ? "" : target.slice(mark + 1);
    this.site = site;
    this.rootPath = rootPath;
    this.limits = site.limits;
  }

  get request(): RequestView {
    this.#request ??= new LazyRequest(this);
    return this.#request;
  }

  get response(): Draft {
    this.draft ??= new Draft();
    return this.draft;
  }

  get state(): State {
    this.#state ??= {} as State;
    return this.#state;
  }

  get signal(): AbortSignal {
    if (!this.#aborter) {
      this.#aborter = new AbortController();
      this.incoming.onLeave(() => this.abort("The client left"));
    }
    return this.#aborter.signal;
  }

  get log(): Logger {
    return this.site.log.child({ method: this.incoming.method, path: this.rootPath + this.path });
  }

  // These two are getters so that they can be destructured: `(args, { urlFor }) => …`.
  get urlFor(): Context["urlFor"] {
    const here: Place = { site: this.site, rootPath: this.rootPath, outer: this.outer };
    return (name, params = {}) => {
      for (let place: Place | undefined = here; place; place = place.outer) {
        const path = place.site.pathOf(name, params);
        if (path !== undefined) return place.rootPath + path;
      }
      throw new Error(`urlFor: no route or mount is named "${name}". Give one the option { name: "${name}" }.`);
    };
  }

  get background(): Context["background"] {
    return (run, ...args) => {
      if (typeof run !== "function")
        throw new TypeError("background takes a function and its arguments, not a call's result.");
      this.afterwards.tasks.push(() => run(...args));
    };
  }

  get afterwards(): Afterwards {
    this.pending ??= new Afterwards();
    return this.pending;
  }

  get query(): Pairs {
    this.#query ??= parsePairs(this.search, "query");
    return this.#query;
  }

  /** Aborts `signal`, whether or not it has been asked for yet. */
  abort(why: string): void {
    this.#aborter ??= new AbortController();
    this.#aborter.abort(abortError(why));
  }

  /** Whether an error is only the echo of this request's abort, and so no fault of the app's. */
  isEchoOfAbort(error: unknown): boolean {
    return this.#aborter?.signal.aborted === true && isAbort(error);
  }

  bodyBytes(): Promise<Uint8Array> {
    if (this.#bytes === "streamed") return Promise.reject(alreadyRead());
    this.#bytes ??= readBytes(this.incoming, this.limits);
    return this.#bytes;
  }

  /** Streams the body, or replays it where it has been read whole. */
  async feedBody(limit: "bodySize" | "multipartSize", sink: ChunkSink): Promise<void> {
    if (this.#bytes === "streamed") throw alreadyRead();
    if (this.#bytes) return void (await sink(await this.#bytes));
    this.#bytes = "streamed";
    return readWithin(this.incoming, this.limits, limit, sink);
  }

  /** Makes a reply this request's own, with the drafted headers in it and its stream sure to be closed. */
  adopt(given: Reply | Response): Reply | Promise<Reply> {
    let reply = given instanceof Reply ? given : fromResponse(given);
    if (reply.resolve) return reply.resolve(this.incoming).then((resolved) => this.adopt(resolved));
    if (reply.owner !== this) {
      reply = new Reply(reply.status, reply.headerMap.lines.slice(), reply.body);
      reply.owner = this;
    }
    if (isStream(reply.body)) this.afterwards.open.add(reply.body);
    this.draft?.moveTo(reply.headerMap);
    return reply;
  }

  /** A middleware has answered in place of `inner`, which may still be running: a timeout, say. Cleanup must wait. */
  outlast(inner: Promise<unknown>): void {
    this.afterwards.open.add({ cancel: async () => void (await inner) });
  }

  /** Does what is left. `failure` is what broke the answer off, if anything did. It never rejects. */
  async finish(failure?: unknown): Promise<void> {
    const { open, tasks, cleanups } = this.afterwards;
    const attempt = async (what: string, run: () => unknown) => {
      try {
        await run();
      } catch (err) {
        if (err !== failure && !this.isEchoOfAbort(err)) this.log.error({ err }, `${what} failed`);
      }
    };
    for (const stream of open) await attempt("Closing a stream", () => stream.cancel(failure));
    for (const task of tasks) await attempt("A background task", task);
    for (let cleanup = cleanups.pop(); cleanup; cleanup = cleanups.pop()) await attempt("Cleanup", cleanup);
  }
}

const NONE: readonly string[] = [];

const alreadyRead = () => new Error("The body has been read as a stream, and cannot be read again.");

/** The exchange behind a context, for the framework's own middleware and dependencies. */
export const exchangeOf = (ctx: Context): Exchange => ctx as Exchange;
