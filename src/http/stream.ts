import { inCurrentContext } from "./lifecycle/async-context.js";
import { waitAtMost } from "./lifecycle/waiting.js";

/**
 * Items that are pulled one at a time, so that a slow client slows their source. Unlike an async generator, it can be
 * cancelled before its first read and in the middle of one.
 */
export interface Pull<T> {
  /** The next item, or `END`. */
  read(): Promise<T | typeof END>;
  /** Stops the source. It is safe to call twice, and after the end. */
  cancel(reason?: unknown): Promise<void>;
}

export const END: unique symbol = Symbol("end");

export type ByteStream = Pull<Uint8Array>;

export type Source<T> = AsyncIterable<T> | Iterable<T> | ReadableStream<T>;

/** How long a cancelled generator may take to get to its next `yield`, before cleanup goes on without it. */
export const CANCEL_GRACE_MS = 1000;

/** Whether this is a Node or web stream, and not a generator or another iterable. */
export const isNativeStream = (source: unknown): boolean =>
  typeof source === "object" && source !== null && ("getReader" in source || "pipe" in source);

/** `onReturn` is given what a generator returns. What it throws fails the read. */
export const pullFrom = <T>(source: Source<T>, onReturn?: (value: unknown) => void): Pull<T> =>
  keepingContext(openSource(source, onReturn));

/** The same stream, read in the `AsyncLocalStorage` context that it was made in. */
export const keepingContext = <T>({ read, cancel }: Pull<T>): Pull<T> => ({
  read: inCurrentContext(read),
  cancel: inCurrentContext(cancel),
});

function openSource<T>(source: Source<T>, onReturn?: (value: unknown) => void): Pull<T> {
  if ("getReader" in source) {
    const reader = source.getReader();
    return { read: async () => itemOf(await reader.read()), cancel: (reason) => reader.cancel(reason).catch(() => {}) };
  }
  const iterator = Symbol.asyncIterator in source ? source[Symbol.asyncIterator]() : source[Symbol.iterator]();
  const { destroy, on } = source as { destroy?(): void; on?(event: string, listener: () => void): void };
  // A Node stream that fails before its first read would end the process. The read reports the failure.
  if (destroy) on?.call(source, "error", () => {});
  let stopping: Promise<unknown> | undefined;
  return {
    async read() {
      try {
        const result = await iterator.next();
        if (result.done) onReturn?.(result.value);
        return itemOf(result);
      } catch (error) {
        // A Node stream reports being destroyed as an error.
        if (stopping && destroy) return END;
        throw error;
      }
    },
    async cancel() {
      destroy?.call(source);
      if (stopping) return;
      stopping = Promise.resolve(iterator.return?.());
      await waitAtMost(CANCEL_GRACE_MS, stopping);
    },
  };
}

const itemOf = <T>(result: { done?: boolean; value?: unknown }) => (result.done ? END : (result.value as T));

export function mapPull<T, U>(source: Pull<T>, change: (item: T) => U): Pull<U> {
  return {
    async read() {
      const item = await source.read();
      return item === END ? END : change(item);
    },
    cancel: (reason) => source.cancel(reason),
  };
}

/** Puts items that were read ahead, or promises of them, back in front of `source`. */
export function startingWith<T>(first: (T | typeof END | Promise<T | typeof END>)[], source: Pull<T>): Pull<T> {
  return {
    read: async () => (first.length > 0 ? (first.shift() as T) : source.read()),
    cancel: (reason) => source.cancel(reason),
  };
}

/** The seconds that a stream of unknown length gets to end, once a shutdown begins. */
export const streamGraceSeconds = (shutdownTimeout: number): number =>
  Math.min(Math.max(3, shutdownTimeout / 10), shutdownTimeout / 2);

export function toBytes(chunk: unknown): Uint8Array {
  if (typeof chunk === "string") return Buffer.from(chunk);
  if (chunk instanceof Uint8Array) return chunk;
  throw new TypeError(`A stream's chunk is a string or a Uint8Array, not ${typeof chunk}.`);
}

export function isGenerator(value: unknown): value is Generator | AsyncGenerator {
  const tag = typeof value === "object" && (value as { [Symbol.toStringTag]?: string } | null)?.[Symbol.toStringTag];
  return tag === "Generator" || tag === "AsyncGenerator";
}
