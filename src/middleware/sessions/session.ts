import { type Schema, ValidationError } from "../../models/index.js";

/** One visitor's session. It is signed, not encrypted: the visitor can read it, and cannot change it. */
export interface Session<T = Record<string, unknown>> {
  /** Change it or replace it. It is saved if it differs when the response headers are sent. */
  data: T;
  /** Empties it, which removes the cookie. */
  clear(): void;
  /** Saves it even if nothing has changed, so that its `maxAge` starts again. */
  renew(): void;
}

export const EMPTY = "{}";

export class RequestSession implements Session<unknown> {
  data: unknown;
  readonly #schema: Schema<unknown>;
  readonly #blank: string;
  /** The JSON that needs no saving. It is not that of `data`, or a default that a function made would not be kept. */
  #known: string;
  #isStored = false;
  #isCleared = false;
  #isRenewed = false;

  /** `stored` is the JSON of each cookie whose signature is valid. The first that the schema accepts is used. */
  constructor(schema: Schema<unknown>, blank: string, stored: readonly string[]) {
    this.#schema = schema;
    this.#blank = blank;
    this.#known = blank;
    for (const json of stored) {
      try {
        this.data = schema.parseJson(json);
        this.#known = json;
        this.#isStored = true;
        return;
      } catch (error) {
        if (!(error instanceof ValidationError)) throw error;
      }
    }
    this.data = schema.parseJson(EMPTY);
  }

  readonly clear = (): void => {
    this.data = this.#schema.parseJson(EMPTY);
    this.#known = this.#blank;
    this.#isCleared = true;
    this.#isRenewed = false;
  };

  readonly renew = (): void => {
    this.#isRenewed = true;
  };

  /** The JSON to store, null to remove the cookie, or undefined to leave it. */
  change(): string | null | undefined {
    const json = this.#schema.dumpJson(this.data);
    const isSaved = json !== this.#known || this.#isRenewed;
    if (isSaved && json !== EMPTY) {
      checkRoundTrip(this.#schema, json);
      return json;
    }
    return this.#isCleared || (isSaved && this.#isStored) ? null : undefined;
  }
}

/** Writing runs no validators, so a value can be written that the next request would reject, and sign the user out. */
function checkRoundTrip(schema: Schema<unknown>, json: string): void {
  const reread = (text: string) => schema.dumpJson(schema.parseJson(text));
  let isStable: boolean;
  try {
    // A validator may normalize a value once, as by trimming it.
    const once = reread(json);
    isStable = once === json || reread(once) === once;
  } catch (cause) {
    throw new Error(
      "The session was not saved, because its schema would reject it on the next request. Store a valid value, and use a schema that reads its own JSON: t.datetime() or z.coerce.date() for a Date.",
      { cause },
    );
  }
  if (isStable) return;
  throw new Error(
    "The session was not saved, because its schema changes it on every read. Move that transform out of the schema.",
  );
}
