/**
 * Text that must not leak: it is masked in dumps, logs and errors, until `reveal` is called.
 *
 * @example
 * const key = new Secret("hunter2");
 * String(key); // "**********"
 * key.reveal(); // "hunter2"
 */
export class Secret {
  readonly #text: string;

  constructor(text: string) {
    this.#text = text;
  }

  /** The real text. */
  reveal(): string {
    return this.#text;
  }

  /** Ten stars whatever the length, or nothing for an empty secret. */
  toString(): string {
    return this.#text === "" ? "" : "**********";
  }

  toJSON(): string {
    return this.toString();
  }

  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return `Secret(${this})`;
  }
}
