import type { IncomingMessage, ServerResponse } from "node:http";
import { HttpError } from "../http/errors.js";
import type { ChunkSink, Client, Incoming } from "../http/incoming.js";
import { bodyTimedOut, toDelay } from "../http/limits.js";

/** A proxy may send the whole URL as the target. */
function originForm(target: string): string {
  if (target[0] === "/") return target;
  const rest = target.replace(/^https?:\/\/[^/?]*/i, "");
  return rest === target || rest[0] === "/" ? rest : `/${rest}`;
}

const cutShort = () => new HttpError(400, "The body was cut short");

/** A request of `node:http` as a transport's request. */
export class NodeIncoming implements Incoming {
  readonly method: string;
  readonly target: string;

  constructor(
    private readonly request: IncomingMessage,
    private readonly response: ServerResponse,
    readonly wantsSocket: boolean,
    /** Whether the client waits for a 100 before it sends the body. */
    private readonly awaitsContinue: boolean,
  ) {
    this.method = request.method as string;
    this.target = originForm(request.url as string);
  }

  get scheme(): "http" | "https" {
    return "encrypted" in this.request.socket ? "https" : "http";
  }

  get client(): Client | undefined {
    const { remoteAddress: host, remotePort: port = 0 } = this.request.socket;
    return host === undefined ? undefined : { host, port };
  }

  header(name: string): string | undefined {
    const value = this.request.headers[name];
    return typeof value === "string" ? value : Array.isArray(value) ? value.join(", ") : undefined;
  }

  headerLines(): string[] {
    return this.request.rawHeaders;
  }

  read(sink: ChunkSink, timeout: number): Promise<void> {
    const { request } = this;
    if (request.destroyed) return Promise.reject(cutShort());
    if (this.awaitsContinue) this.response.writeContinue();
    return new Promise((resolve, reject) => {
      let sinking: Promise<unknown> | undefined;
      // Time spent waiting for the sink is not the client's silence.
      const timer = setTimeout(() => (sinking ? timer.refresh() : fail(bodyTimedOut(timeout))), toDelay(timeout));
      const fail = (error: unknown) => {
        clearTimeout(timer);
        request.off("data", take).pause();
        reject(error);
      };
      const resume = () => {
        sinking = undefined;
        timer.refresh();
        request.resume();
      };
      const take = (chunk: Buffer) => {
        try {
          const result = sink(chunk);
          timer.refresh();
          if (!(result instanceof Promise)) return;
          request.pause();
          sinking = result.then(resume, fail);
        } catch (error) {
          fail(error);
        }
      };
      request.on("data", take);
      request.on("error", () => fail(cutShort()));
      request.on("end", () => {
        clearTimeout(timer);
        if (sinking) sinking.then(() => resolve());
        else resolve();
      });
    });
  }

  onLeave(listener: () => void): void {
    const { response } = this;
    const check = () => response.writableFinished || listener();
    if (response.destroyed) check();
    else response.once("close", check);
  }
}
