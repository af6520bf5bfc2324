import type { Context } from "../http/context.js";
import type { Throws } from "../http/declared-errors.js";
import type { RouteLimits } from "../http/limits.js";
import type { AnySchema, DumpOptions, Flatten, Infer, Input, JsonSchema } from "../models/types.js";
import type { Dependency, Responses } from "./dependencies/dependency.js";
import type { Args, Params } from "./parameters/markers.js";
import type {
  Answer,
  KeepLiterals,
  LiteralContext,
  RawHandler,
  ResultCheck,
  Returned,
  Yielded,
} from "./result-types.js";

/** The names between braces in a path. */
export type PathNames<Path> = Path extends `${string}{${infer Name}}${infer Rest}`
  ? (Name extends `${infer Bare}:${string}` ? Bare : Name) | PathNames<Rest>
  : never;

/** What a handler is given: its parameters, and as strings the other names in its path and its router's prefix. */
export type RouteArgs<Path, P, Prefix = string> = Flatten<
  Args<P> & { [K in Exclude<PathNames<Path> | PathNames<Prefix>, keyof P>]: string }
>;

/** The options that a route and a WebSocket share. */
export interface EndpointOptions<P> {
  /** What the handler is given. A model is the body, a scalar is in the path or the query, and markers say the rest. */
  params?: P;
  /** Dependencies that run first, and whose values are not needed. */
  dependencies?: readonly Dependency[];
  limits?: RouteLimits;
  /** For `urlFor`, and the default of `operationId` and `summary`. By default it is the handler's own name. */
  name?: string;
}

/** The options of a route. */
export interface RouteOptions<P = Params, R = AnySchema | undefined> extends EndpointOptions<P> {
  /** Checks and filters what the handler returns, or each item that it yields. */
  response?: R;
  dump?: DumpOptions<[R] extends [AnySchema] ? Infer<R> : unknown>;
  /** 200 by default. */
  status?: number;
  /** JSON by default, or JSON Lines for a generator. */
  format?: "json" | "text" | "html" | "jsonl" | "sse";
  /**
   * The response's `Content-Type`, such as `"text/csv"`. The handler returns or yields text or bytes, or returns a
   * stream. Under a JSON type, such as `"application/geo+json"`, other values are written as JSON.
   */
  mediaType?: string;
  tags?: readonly string[];
  summary?: string;
  /** In Markdown. */
  description?: string;
  responseDescription?: string;
  responses?: Responses;
  /** The errors that it may throw, for the OpenAPI document and the client: `[OutOfStock, 404]`. */
  throws?: Throws;
  deprecated?: boolean;
  operationId?: string;
  /** With `false`, the route is left out of the OpenAPI document. */
  includeInSchema?: boolean;
  /** Merged into the route's Operation Object, such as `callbacks`. A model or schema at any depth becomes its JSON Schema. */
  openapi?: JsonSchema;
}

/** `get`, `post` and the other methods that add a route. `Leading` is the arguments before the path, which only `route` has. */
export interface AddRoute<Prefix = string, Leading extends unknown[] = []> {
  // At a call, TypeScript 5.9 shows the comment of the signature, and not that of `get` or `post`.
  /**
   * Adds a route with no options. The names in its path are strings.
   *
   * @example
   * app.get("/hello/{name}", ({ name }) => ({ greeting: `Hello, ${name}` }));
   */
  <Path extends string>(
    ...args: [
      ...Leading,
      path: Path,
      handler: (args: RouteArgs<Path, Record<never, never>, Prefix>, ctx: Context) => unknown,
    ]
  ): void;
  // `Out` and `Item` give the handler's body its context, and `ResultCheck` checks what it returns. `const` keeps literals
  // from widening to `string`. In a callback such as `map`'s, TypeScript may see only the default of `Out`, which does too.
  // The second half of `P`'s constraint admits nothing new. It names the parameter in the error for a wrong value.
  /**
   * Adds a route. `params` are validated for the handler, and `response` checks and filters what it returns.
   *
   * @example
   * app.get("/items/{id}", { params: { id: t.int() }, response: Item }, ({ id }) => db.findItem(id));
   * app.post("/items", { params: { item: Item }, response: Item, status: 201 }, ({ item }) => db.addItem(item));
   */
  <
    Path extends string,
    P extends Params | (Params & { [K in keyof P]: Params[string] | { schemaFor: K } }) = Record<never, never>,
    R extends AnySchema | undefined = undefined,
    const Out extends Returned<R> = Returned<R> & (R extends undefined ? KeepLiterals : unknown),
    const Item extends Yielded<R> = Yielded<R>,
    M extends string = string,
    Hint extends LiteralContext<Hint> = KeepLiterals,
    const Result extends LiteralContext<Hint> = never,
    Handler extends ((...args: never[]) => Returned<R>) & { mismatch?: never } = () => never,
  >(
    ...args: [
      ...Leading,
      path: Path,
      options: RouteOptions<P, R> & { mediaType?: M },
      handler: ResultCheck<Handler, Result, R> &
        ((args: RouteArgs<Path, P, Prefix>, ctx: Context) => Answer<Out, Item> | Result) &
        RawHandler<M, R>,
    ]
  ): void;
}

/** The options of a WebSocket. Without schemas, a message is text or bytes. */
export interface WebSocketOptions<P = Params, Receive = AnySchema | undefined, Send = AnySchema | undefined>
  extends EndpointOptions<P> {
  /** Each message is read as JSON and validated. */
  receive?: Receive;
  /** Each message is checked, filtered and sent as JSON. */
  send?: Send;
  /** False leaves it out of the generated client. */
  includeInSchema?: boolean;
}

/**
 * An open WebSocket. A loop over its messages ends when it closes. A bad message throws a `RequestValidationError`,
 * which closes it with 1008, unless you catch that and loop again.
 */
export interface Socket<Received = string | Uint8Array, Sent = string | Uint8Array> extends AsyncIterable<Received> {
  /**
   * Resolves once the message is on its way, so awaiting it keeps pace with the client. A closed socket drops it. After
   * a second or ten messages, it rejects with an `AbortError`, which ends the socket's own handler quietly.
   */
  send(message: Sent): Promise<void>;
  /** The code is 1000 by default. */
  close(code?: number, reason?: string): void;
  /** Resolves when it has closed, from either side. */
  readonly closed: Promise<{ code: number; reason: string }>;
}

/** The socket of a WebSocket with these schemas. */
export type SocketFor<Receive, Send> = Socket<
  [Receive] extends [AnySchema] ? Infer<Receive> : string | Uint8Array,
  [Send] extends [AnySchema] ? Input<Send> : string | Uint8Array
>;

/** `websocket`, the method that adds a WebSocket. The socket closes when the handler returns. */
export interface AddWebSocket<Prefix = string> {
  /**
   * Adds a WebSocket whose messages are text or bytes. It closes when the handler returns.
   *
   * @example
   * app.websocket("/echo", async (_, socket) => {
   *   for await (const message of socket) await socket.send(message);
   * });
   */
  <Path extends string>(
    path: Path,
    handler: (args: RouteArgs<Path, Record<never, never>, Prefix>, socket: Socket, ctx: Context) => unknown,
  ): void;
  /**
   * Adds a WebSocket with options. Its dependencies run before the upgrade, and it closes when the handler returns.
   *
   * @example
   * app.websocket("/prices", { receive: t.int(), send: Item }, async (_, socket) => {
   *   for await (const id of socket) await socket.send(await db.findItem(id));
   * });
   */
  <
    Path extends string,
    P extends Params | (Params & { [K in keyof P]: Params[string] | { schemaFor: K } }) = Record<never, never>,
    Receive extends AnySchema | undefined = undefined,
    Send extends AnySchema | undefined = undefined,
  >(
    path: Path,
    options: WebSocketOptions<P, Receive, Send>,
    handler: (args: RouteArgs<Path, P, Prefix>, socket: SocketFor<Receive, Send>, ctx: Context) => unknown,
  ): void;
}

/** What a router gives to each of its routes. */
export interface RouterOptions<Prefix extends string = string> {
  prefix?: Prefix | undefined;
  tags?: readonly string[] | undefined;
  dependencies?: readonly Dependency[] | undefined;
  responses?: Responses | undefined;
  /** Errors that each of its routes may throw. */
  throws?: Throws | undefined;
  /** With `false`, its routes are left out of the OpenAPI document. */
  includeInSchema?: boolean | undefined;
}
