import { isAbort } from "../errors.js";
import { inCurrentContext } from "./async-context.js";
import type { FailureSource } from "./failures.js";

/** Runs one piece of work, and reports what it throws. */
type Attempt = (run: () => unknown) => Promise<void>;

/** Work that is attempted in the `AsyncLocalStorage` context that it was added in, so its failure is reported there too. */
type Deferred = (attempt: Attempt) => Promise<void>;

const defer = (run: () => unknown): Deferred => inCurrentContext((attempt) => attempt(run));

/** What is left to do once the response has gone out, or has failed to: close streams, run tasks, and clean up. */
export class AfterResponse {
  /** Streams and sockets, whether or not they were ever sent. The last is closed first: it may wrap an earlier one. */
  readonly open = new Set<{ cancel(reason?: unknown): Promise<void> }>();
  readonly tasks: Deferred[] = [];
  /** Run last to first. */
  readonly cleanups: Deferred[] = [];
  /** Whether the handler did its work, and a dependency's cleanup then failed. */
  hasFailedCommit = false;
  /**
   * What a dependency threw after its `yield`, and the error that it had been given, if any. It comes out through
   * whatever was running: a handler, or a stream.
   */
  cleanupFailure: { readonly error: unknown; readonly replaced: unknown } | undefined = undefined;
  /** Runs a function in the `AsyncLocalStorage` context of the route's stream. */
  inStreamContext: ((run: () => void) => void) | undefined = undefined;

  addStream(stream: { cancel(reason?: unknown): Promise<void> }): void {
    this.open.add(stream);
    this.inStreamContext ??= inCurrentContext((run) => run());
  }

  addTask(run: () => unknown): void {
    this.tasks.push(defer(run));
  }

  addCleanup(run: () => unknown): void {
    this.cleanups.push(defer(run));
  }

  /** `failure` is what aborted the response. It never rejects. */
  async run(failure: unknown, report: (error: unknown, source: FailureSource, message: string) => void): Promise<void> {
    const { open, tasks, cleanups } = this;
    const attempt = async (source: FailureSource, what: string, run: () => unknown) => {
      try {
        await run();
      } catch (error) {
        if (error !== failure || failure === undefined) report(error, source, `${what} failed`);
      }
    };
    for (let stream = [...open].pop(); stream; stream = [...open].pop()) {
      open.delete(stream);
      await attempt("stream", "Closing a stream", stream.cancel.bind(stream, failure));
    }
    // A stream error counts as a failure of the route. A client disconnect does not.
    if (failure !== undefined && !isAbort(failure)) tasks.length = 0;
    for (const task of tasks) await task((run) => attempt("background", "A background task", run));
    for (let cleanup = cleanups.pop(); cleanup; cleanup = cleanups.pop())
      await cleanup((run) => attempt("cleanup", "Cleanup", run));
  }
}
