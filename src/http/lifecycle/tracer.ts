/** What `instrument` gives an app, as far as requests and routes need it. */
export interface Tracer {
  /** A user's function, with a span around each call. `name` is for one that has no name of its own. */
  trace<F extends (...args: never[]) => unknown>(
    role: "handler" | "dependency" | "background",
    run: F,
    name: string,
  ): F;
}
