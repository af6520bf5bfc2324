// What a handler may return, and what the type checker says when it returns something else.
import type { Reply } from "../http/response/reply.js";
import type { ServerSentEvent } from "../http/response/server-sent-events.js";
import type { AsRow } from "../models/row-types.js";
import type { AnySchema, Input, PresenceOf, Typed } from "../models/types.js";

/** A value, or a promise of one. */
export type MaybePromise<T> = T | Promise<T>;

/** The values in a handler's result that its schema has to check: not the promise, generator or event around them. */
type ResultValues<Result> = Result extends Reply | Response
  ? never
  : Result extends
        | PromiseLike<infer Inner>
        | AsyncIterable<infer Inner>
        | Generator<infer Inner>
        | ServerSentEvent<infer Inner>
    ? ResultValues<Inner>
    : Result;

/** What a generator may yield for the `response` schema `R`. */
export type Yielded<R> = [R] extends [AnySchema] ? Input<R> | ServerSentEvent<Input<R>> : unknown;

/** What a handler may return for the `response` schema `R`. */
export type Returned<R> = [R] extends [AnySchema]
  ? MaybePromise<
      | Input<R>
      | (PresenceOf<R> extends "required" ? never : undefined)
      | Reply
      | Response
      | Generator<Yielded<R>>
      | AsyncIterable<Yielded<R>>
    >
  : unknown;

/** Admits every value. As a context, it keeps the literals that a generator or a callback gives from widening to `string`. */
export type KeepLiterals =
  | ""
  | 0
  | true
  | { readonly [key: string]: KeepLiterals }
  | readonly KeepLiterals[]
  | NonNullable<unknown>
  | null
  | undefined;

/**
 * Admits every value. As a constraint, it makes `Hint` the context of each property and item, at any depth. `Hint` is a
 * type parameter that defaults to `KeepLiterals`, since that type itself would be inferred for a call like `query<T>()`.
 */
export type LiteralContext<Hint> =
  // biome-ignore lint/suspicious/noConfusingVoidType: a handler may have no return statement
  { readonly [key: string]: Hint } | readonly Hint[] | NonNullable<unknown> | null | undefined | void;

/** What a handler gives: its result, or a generator of items. */
export type Answer<Out, Item> = Out | Generator<Item & KeepLiterals> | AsyncGenerator<Item & KeepLiterals>;

/** Where the type `Given` does not fit `T`. It only words an error: it never decides what is accepted. */
type Mismatch<Given, T, Path extends string = "result"> = Given extends T
  ? never
  : Given extends PromiseLike<unknown>
    ? { notAwaited: Path }
    : // A recursive type has no end, so the search stops at some depth.
      Path extends `${string}.${string}.${string}.${string}.${string}.${string}.${string}`
      ? { wrong: Path }
      : [Given, Extract<T, readonly unknown[]>] extends [readonly (infer Item)[], infer List extends readonly unknown[]]
        ? List[number][] extends List
          ? Mismatch<Item, List[number], `${Path}[]`>
          : { wrong: Path; expected: T }
        : [Given, Extract<T, Readonly<Record<string, unknown>>>] extends [object, infer Fields]
          ? [Fields] extends [never]
            ? { wrong: Path; expected: T }
            : Fields extends unknown
              ? {
                  [K in keyof Fields & string]: string extends K
                    ? Mismatch<Given[keyof Given], Fields[K], `${Path}.*`>
                    : K extends keyof Given
                      ? Mismatch<Given[K], Fields[K], `${Path}.${K}`>
                      : Partial<Pick<Fields, K>> extends Pick<Fields, K>
                        ? never
                        : { missing: `${Path}.${K}` };
                }[keyof Fields & string]
              : never
          : { wrong: Path; given: Given; expected: Exclude<T, undefined> };

/**
 * Accepts a handler whose result fits the schema `R`, as a database row too. Any other gets a short error that names the
 * field, where TypeScript's own would walk through promises and iterators for thousands of characters.
 *
 * `Handler` is a type parameter that extends `(() => Returned<R>) & { mismatch?: never }`. Where the handler does not
 * fit, TypeScript infers that constraint instead, so the key `mismatch` shows the failure. Unlike a conditional type on
 * `Result`, this works where that is generic, and only a result that does not fit the plain input pays for `AsRow`.
 * The error is a mapped type over `Handler[K]`, which a handler whose own type is generic always fits. The branch for
 * `never` is only there to infer `Handler` and `Result` from. A `Kind` of `"task"` returns no reply and no generator.
 */
export type ResultCheck<Handler, Result, R, Kind = "route"> = "mismatch" extends keyof Handler
  ? [Result] extends [
      undefined extends R
        ? unknown
        : Kind extends "task"
          ? MaybePromise<AsRow<Input<R>, ResultValues<Result>>>
          : Returned<Typed<unknown, AsRow<Input<R>, ResultValues<Result>>, PresenceOf<R>>>,
    ]
    ? unknown
    : {
        [K in Extract<keyof Handler, "mismatch">]:
          | Handler[K]
          | Mismatch<ResultValues<Result>, AsRow<Input<R>, ResultValues<Result>>>;
      }
  : [Handler] extends [never]
    ? Handler & ((...args: never[]) => Result)
    : unknown;

/** Under the media type `M`, a handler gives text or bytes, unless `M` is JSON or the schema `R` says what is sent. */
export type RawHandler<M extends string, R> = string extends M
  ? unknown
  : Lowercase<M> extends `${string}json${string}`
    ? unknown
    : [R] extends [AnySchema]
      ? unknown
      : (
          ...args: never[]
        ) =>
          | MaybePromise<
              | string
              | ArrayBufferView
              | ArrayBuffer
              | Blob
              | ReadableStream
              | Generator<string | Uint8Array | ServerSentEvent>
              | AsyncIterable<string | Uint8Array | ServerSentEvent>
              | Reply
              | Response
              | undefined
            >
          | MaybePromise<void>;
