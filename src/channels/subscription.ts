import { SlowSubscriberError } from "./errors.js";

const MAX_UNREAD = 1000;

/** What `decode` returns for a message that is to be skipped. */
export const UNREADABLE = Symbol("unreadable");

/** One subscriber's unread messages. They are kept as text, which all subscribers share, and decoded as they are read. */
export class Subscription<T> implements AsyncIterableIterator<T> {
  #unread: string[] = [];
  /** Wakes the calls of `next` that wait. */
  readonly #waiting: (() => void)[] = [];
  #error: Error | undefined;
  #hasEnded = false;
  readonly #channel: string;
  readonly #decode: (text: string) => T | typeof UNREADABLE;
  readonly #onEnd: () => void;

  constructor(channel: string, decode: (text: string) => T | typeof UNREADABLE, onEnd: () => void) {
    this.#channel = channel;
    this.#decode = decode;
    this.#onEnd = onEnd;
  }

  get hasEnded(): boolean {
    return this.#hasEnded;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<T, undefined>> {
    for (;;) {
      const text = this.#unread.shift();
      if (text !== undefined) {
        const value = this.#decode(text);
        if (value !== UNREADABLE) return { done: false, value };
      } else if (this.#hasEnded) {
        const error = this.#error;
        this.#error = undefined;
        if (error) throw error;
        return { done: true, value: undefined };
      } else await new Promise<void>((wake) => this.#waiting.push(wake));
    }
  }

  async return(): Promise<IteratorResult<T, undefined>> {
    this.#unread = [];
    this.#error = undefined;
    this.end();
    return { done: true, value: undefined };
  }

  push(text: string): void {
    if (this.#unread.length < MAX_UNREAD) {
      this.#unread.push(text);
      this.#waiting.shift()?.();
      return;
    }
    const message = `A subscriber of "${this.#channel}" fell more than ${MAX_UNREAD} messages behind, and was dropped. Read faster, or subscribe again.`;
    this.fail(new SlowSubscriberError(message));
  }

  /** Drops the unread messages, and makes the next read throw. */
  fail(error: Error): void {
    this.#unread = [];
    this.#error = error;
    this.end();
  }

  /** Takes no more messages. Those that have arrived can still be read. */
  end(): void {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    this.#onEnd();
    for (const wake of this.#waiting.splice(0)) wake();
  }
}
