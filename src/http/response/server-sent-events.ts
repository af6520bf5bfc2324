import { checkOptions } from "../../models/options.js";
import type { ByteStream, END } from "../stream.js";

/** What a server-sent event holds. */
export interface EventInit<T> {
  /** Checked against the route's `response`, and sent as JSON. */
  data?: T;
  /** Sent as it stands, instead of `data`. */
  text?: string;
  /** The name that the browser dispatches it under. */
  event?: string;
  /** What the browser sends back as `Last-Event-ID` when it reconnects. */
  id?: string | number;
  /** Milliseconds that the browser waits before it reconnects. */
  retry?: number;
  comment?: string;
}

/**
 * An event with a name or an id, for a route with `format: "sse"` to yield.
 *
 * @example
 * app.get("/events", { format: "sse", response: Item }, async function* () {
 *   yield new ServerSentEvent({ event: "added", id: 1, data: await db.findItem(1) });
 * });
 */
export class ServerSentEvent<const T = never> {
  readonly #init: EventInit<T>;
  /** For the type checker only. */
  declare readonly "~data": T;

  constructor(init: EventInit<T>) {
    checkOptions("ServerSentEvent", init, "data text event id retry comment");
    for (const key of ["event", "id"] as const) {
      if (/[\r\n\0]/.test(`${init[key]}`)) throw new TypeError(`An event's ${key} cannot hold a line break or a NUL.`);
    }
    if (init.retry !== undefined && !(Number.isInteger(init.retry) && init.retry >= 0)) {
      throw new TypeError("An event's retry is a whole number of milliseconds.");
    }
    if (init.data !== undefined && init.text !== undefined) throw new TypeError("An event has data or text, not both.");
    this.#init = init;
  }

  /** @internal */
  encode(toJson: (data: unknown) => string): string {
    const { comment, event, id, retry, data, text = data === undefined ? undefined : toJson(data) } = this.#init;
    return `${lines("", comment)}${lines("event", event)}${lines("data", text)}${lines("id", id)}${lines("retry", retry)}\n`;
  }
}

const lines = (field: string, value: string | number | undefined) =>
  value === undefined ? "" : `${field}: ${`${value}`.replace(/\r\n|[\r\n]/g, `\n${field}: `)}\n`;

export const EVENT_STREAM = "text/event-stream; charset=utf-8";

export const isEventStream = (headers: Headers): boolean =>
  headers.get("content-type")?.startsWith("text/event-stream") === true;

const PING_MS = 15_000;
const PING = Buffer.from(": ping\n\n");

/** Adds a comment to each long silence, which keeps proxies from closing the connection. */
export function withPings(source: ByteStream): ByteStream {
  let timer: NodeJS.Timeout | undefined;
  // One read of the source can outlast many pings. Racing it against each would pile up handlers on it.
  let pending: Promise<Uint8Array | typeof END> | undefined;
  let isSettled = false;
  let wake = () => {};
  const settle = () => {
    isSettled = true;
    wake();
  };
  return {
    async read() {
      if (!pending) {
        isSettled = false;
        pending = source.read();
        pending.then(settle, settle);
      }
      if (!isSettled) {
        await new Promise<void>((resolve) => {
          wake = resolve;
          timer = setTimeout(resolve, PING_MS);
        });
        clearTimeout(timer);
      }
      if (!isSettled) return PING;
      const result = pending;
      pending = undefined;
      return result;
    },
    cancel(reason) {
      clearTimeout(timer);
      return source.cancel(reason);
    },
  };
}
