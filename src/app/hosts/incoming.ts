import { bodyTimedOut, incompleteBody, toDelay } from "../../http/limits.js";
import type { ChunkSink, Client, Incoming } from "../../http/request/incoming.js";
import type { Lifespan } from "../lifespan.js";

/** A URL whose path and query `URL` would leave as they are: no dot segment, fragment or character to escape. */
const ORDINARY_URL = /^https?:\/\/[\w.:-]+((?:\/(?!\.|%2[eE])[\w!$%&()*+,.:;=@~-]*)+(?:\?[\w!$%&()*+,./:;=?@~-]+)?)$/;

/** The path and the query. */
function targetOf(url: string): string {
  const ordinary = ORDINARY_URL.exec(url)?.[1];
  if (ordinary !== undefined) return ordinary;
  const { pathname, search } = new URL(url);
  return pathname + search;
}

/** A standard `Request` as a transport's request. */
export class FetchIncoming implements Incoming {
  readonly method: string;
  readonly target: string;
  readonly scheme: "http" | "https";
  /** Whether the response has ended. An abort after that is no disconnect. */
  isComplete = false;

  constructor(
    readonly request: Request,
    private readonly lifespan: Lifespan,
    readonly client: Client | undefined,
    readonly isWebSocket = false,
  ) {
    const { url } = request;
    this.method = request.method;
    this.target = targetOf(url);
    this.scheme = url.startsWith("https:") ? "https" : "http";
  }

  private get host(): string {
    return new URL(this.request.url).host;
  }

  header(name: string): string | undefined {
    return this.request.headers.get(name) ?? (name === "host" ? this.host : undefined);
  }

  headerLines(): string[] {
    const { headers } = this.request;
    return [...(headers.has("host") ? [] : ["host", this.host]), ...[...headers].flat()];
  }

  async read(sink: ChunkSink, timeout: number): Promise<void> {
    const reader = this.request.body?.getReader();
    if (!reader) return;
    const { signal } = this.request;
    const next = () =>
      new Promise<Uint8Array | undefined>((resolve, reject) => {
        const cutShort = (cause: unknown) => reject(incompleteBody({ cause }));
        if (signal.aborted) return cutShort(signal.reason);
        const settle = (outcome: () => void) => {
          clearTimeout(timer);
          signal.removeEventListener("abort", abort);
          outcome();
        };
        const abort = () => settle(() => cutShort(signal.reason));
        const timer = setTimeout(settle, toDelay(timeout), () => reject(bodyTimedOut(timeout)));
        signal.addEventListener("abort", abort);
        reader.read().then(
          (result) => settle(() => resolve(result.value)),
          (error) => settle(() => cutShort(error)),
        );
      });
    for (let chunk = await next(); chunk; chunk = await next()) await sink(chunk);
  }

  onDisconnect(listener: () => void): void {
    const check = () => this.isComplete || listener();
    if (this.request.signal.aborted) check();
    else this.request.signal.addEventListener("abort", check, { once: true });
  }

  onShutdown(interrupt: () => void): () => void {
    return this.lifespan.onShutdown(interrupt);
  }
}
