import type { Logger } from "../logging/logger.js";
import { requestLogger } from "../logging/request-logger.js";
import type { Messages } from "../models/issues.js";
import type { Context, RequestView, State } from "./context.js";
import { abortError, isAbort, isExpected } from "./errors.js";
import { AfterResponse } from "./lifecycle/after-response.js";
import type { FailureInfo, FailureSource } from "./lifecycle/failures.js";
import type { Tracer } from "./lifecycle/tracer.js";
import type { AllLimits } from "./limits.js";
import { groupPairs, type Pairs } from "./pairs.js";
import type { Incoming } from "./request/incoming.js";
import { SharedBody } from "./request/shared-body.js";
import { LazyRequest } from "./request/view.js";
import { checkEncoding } from "./response/content-encoding.js";
import { Draft } from "./response/draft.js";
import { fromResponse } from "./response/from-response.js";
import { isStream, Reply } from "./response/reply.js";
import { type LinkParams, scanPairs } from "./url.js";

/** What a request needs of the app that it is in. */
export interface AppState {
  readonly log: Logger;
  readonly limits: AllLimits;
  readonly messages: Messages | undefined;
  /** Whether errors are sent as problem details. */
  readonly usesProblems: boolean;
  /** The app that it is mounted in. */
  readonly parent?: AppState | undefined;
  /** How many processes serve it. Only the outermost app knows. */
  readonly workers?: number;
  readonly instrumentation: Tracer | undefined;
  /** Calls the `onFailure` hooks. It never throws. */
  reportFailure(error: unknown, info: FailureInfo): void;
  /** The path of a named route inside this app, or undefined. */
  pathOf(name: string, params: LinkParams): string | undefined;
}

/** The app that is served: this one, or the outermost that it is mounted in. Only that one knows of its workers. */
export const rootOf = <T extends { readonly parent?: T | undefined }>(app: T): T =>
  app.parent ? rootOf(app.parent) : app;

/** One request and its response. Users see it as their `Context`. */
export class Exchange implements Context {
  readonly incoming: Incoming;
  /** What is left of the path inside the current app. */
  path: string;
  /** The query, without its `?`. */
  readonly search: string;
  readonly app: AppState;
  readonly rootPath: string;
  /** Under a mount: the same request as the parent app sees it. */
  outer: Exchange | undefined = undefined;
  /** The same request as the mounted app that it was passed to sees it. */
  private inner: Exchange | undefined = undefined;
  /** The route of this app that the request matched. Its path lacks the prefixes of mounts. */
  matched: Context["route"] = undefined;
  limits: AllLimits;
  /** The matched path parameters, in order and still encoded. */
  pathValues: readonly string[] = NONE;
  draft: Draft | undefined = undefined;
  pending: AfterResponse | undefined = undefined;
  #request: RequestView | undefined;
  #state: State | undefined;
  #logFields: Record<string, unknown> = NO_FIELDS;
  #failures: Set<unknown> | undefined;
  #aborter: AbortController | undefined;
  #query: Pairs | undefined;
  #flatQuery: string[] | undefined;
  #body: SharedBody | undefined;

  constructor(incoming: Incoming, app: AppState, rootPath: string) {
    const { target } = incoming;
    const mark = target.indexOf("?");
    this.incoming = incoming;
    this.path = mark < 0 ? target : target.slice(0, mark);
    this.search = mark < 0 ? "" : target.slice(mark + 1);
    this.app = app;
    this.rootPath = rootPath;
    this.limits = app.limits;
  }

  /** The same request as it is seen under a mount. Everything but the path and the app is shared. */
  forMount(prefix: string, app: AppState): Exchange {
    const inner = new Exchange(this.incoming, app, this.rootPath + prefix);
    inner.outer = this;
    this.inner = inner;
    inner.path = this.path.slice(prefix.length);
    inner.draft = this.response;
    inner.pending = this.afterResponse;
    inner.#state = this.state;
    return inner;
  }

  get request(): RequestView {
    this.#request ??= new LazyRequest(this);
    return this.#request;
  }

  get route(): Context["route"] {
    if (this.inner) return this.inner.route;
    if (!this.matched) return undefined;
    const { method, path, name } = this.matched;
    return { method, path: decodeURI(this.rootPath.slice(this.root.rootPath.length)) + path, name };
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
    if (this.outer) return this.root.signal;
    if (!this.#aborter) {
      this.#aborter = new AbortController();
      this.incoming.onDisconnect(() => this.abort("The client left"));
    }
    return this.#aborter.signal;
  }

  get log(): Logger {
    const own = { method: this.incoming.method, path: this.rootPath + this.path };
    return requestLogger(this.app.log, own, () => this.logFields);
  }

  /** What `bindLog` has added. It is replaced, never changed. */
  get logFields(): Record<string, unknown> {
    return this.root.#logFields;
  }

  // These three are getters so that they can be destructured: `(args, { urlFor }) => …`.
  get bindLog(): Context["bindLog"] {
    return (fields) => {
      this.root.#logFields = { ...this.logFields, ...fields };
    };
  }

  get urlFor(): Context["urlFor"] {
    return (name, params = {}) => {
      for (let scope: Exchange | undefined = this; scope; scope = scope.outer) {
        const path = scope.app.pathOf(name, params);
        if (path !== undefined) return scope.rootPath + path;
      }
      throw new Error(`urlFor: no route or mount is named "${name}". Give one the option { name: "${name}" }.`);
    };
  }

  get background(): Context["background"] {
    return (run, ...args) => {
      if (typeof run !== "function")
        throw new TypeError("background takes a function and its arguments, not a call's result.");
      const task = this.app.instrumentation?.trace("background", run, "background task") ?? run;
      this.afterResponse.addTask(() => task(...args));
    };
  }

  get body(): SharedBody {
    const { root } = this;
    root.#body ??= new SharedBody(this.incoming);
    return root.#body;
  }

  get afterResponse(): AfterResponse {
    this.pending ??= new AfterResponse();
    return this.pending;
  }

  get query(): Pairs {
    this.#query ??= groupPairs(this.flatQuery);
    return this.#query;
  }

  /** One key's last value. For a route's few keys, a scan is quicker than hashing them all. */
  lastInQuery(key: string): string | undefined {
    const flat = this.flatQuery;
    for (let at = flat.length - 2; at >= 0; at -= 2) if (flat[at] === key) return flat[at + 1];
    return undefined;
  }

  private get flatQuery(): string[] {
    this.#flatQuery ??= scanPairs(this.search, "query");
    return this.#flatQuery;
  }

  /** The outermost view, which holds the signal and the body. */
  private get root(): Exchange {
    return this.outer?.root ?? this;
  }

  /** Aborts `signal`, whether or not it has been asked for yet. */
  abort(why: string): void {
    const { root } = this;
    root.#aborter ??= new AbortController();
    root.#aborter.abort(abortError(why));
  }

  get abortReason(): unknown {
    return this.root.#aborter?.signal.reason;
  }

  /** Whether an error only results from this request's abort, and so is not a bug in the app. */
  isCausedByAbort(error: unknown): boolean {
    return this.abortReason !== undefined && isAbort(error);
  }

  /** Logs an unexpected error and passes it to the `onFailure` hooks, once however many layers it comes through. */
  reportFailure(error: unknown, source: FailureSource, message: string): void {
    // Streams and background tasks end in the outermost view, but belong to the app that has the route.
    if (this.inner && source !== "middleware") {
      this.inner.reportFailure(error, source, message);
      return;
    }
    const { root } = this;
    root.#failures ??= new Set();
    if (this.isCausedByAbort(error) || root.#failures.has(error)) return;
    root.#failures.add(error);
    const { cleanupFailure, inStreamContext } = this.pending ?? {};
    const isFromCleanup = cleanupFailure !== undefined && cleanupFailure.error === error;
    // A rollback that fails too must not hide the error that caused it.
    const replaced = isFromCleanup ? cleanupFailure.replaced : undefined;
    if (replaced !== undefined && !isExpected(replaced) && replaced !== (error as Error | undefined)?.cause)
      this.reportFailure(replaced, source, message);
    const report = () => {
      this.log.error({ err: error }, message);
      this.app.reportFailure(error, { source: isFromCleanup ? "cleanup" : source, ctx: this });
    };
    if (source === "stream" && inStreamContext) inStreamContext(report);
    else report();
  }

  /** Binds a reply to this request: applies `ctx.response` to it, and registers its stream to be closed. */
  adopt(given: Reply | Response): Reply | Promise<Reply> {
    const { draft, incoming } = this;
    if (!(given instanceof Reply)) return fromResponse(given, incoming.method).then((made) => this.adopt(made));
    if (given.resolve) return given.resolve(incoming, draft).then((resolved) => this.adopt(resolved));
    const reply = given.owner === this ? given : given.copyFor(this);
    if (isStream(reply.body)) this.afterResponse.addStream(reply.body);
    // Headers that user code has just given may be copied from a fetched response, and describe another body.
    const isNew = given.owner === undefined;
    const mayBeStale = (isNew && reply.headerMap.has("content-encoding")) || draft?.headers.has("content-encoding");
    draft?.moveTo(reply);
    if (reply.body === null && incoming.method !== "HEAD") reply.headerMap.delete("content-length");
    return mayBeStale ? checkEncoding(reply, this.signal) : reply;
  }

  /** A middleware has responded without waiting for `inner`, as a timeout does. Cleanup must wait for it. */
  waitBeforeCleanup(inner: Promise<unknown>): void {
    this.afterResponse.open.add({ cancel: async () => void (await inner) });
  }

  /** Background tasks of work that failed or was rolled back must not run. The first `keep` were queued before it. */
  dropBackgroundTasks(keep = 0): void {
    this.pending?.tasks.splice(keep);
  }

  /** Closes streams, runs background tasks and cleans up. `failure` is what aborted the response. It never rejects. */
  finish(failure?: unknown): Promise<void> {
    return this.afterResponse.run(failure, (error, source, message) => this.reportFailure(error, source, message));
  }
}

const NO_FIELDS = {};
const NONE: readonly string[] = [];

/** The exchange behind a context, for the framework's own middleware and dependencies. */
export const exchangeOf = (ctx: Context): Exchange => ctx as Exchange;
