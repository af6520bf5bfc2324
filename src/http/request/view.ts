import { Run } from "../../models/compiler/run.js";
import type { RequestView } from "../context.js";
import { parseCookies } from "../cookies.js";
import { HttpError } from "../errors.js";
import { HeaderMap, parseContentType, withLowerCaseNames } from "../headers.js";
import type { AllLimits } from "../limits.js";
import { percentDecode } from "../url.js";
import { bodyJson, bodyText, jsonText, readRewritten } from "./body.js";
import type { Incoming } from "./incoming.js";
import type { SharedBody } from "./shared-body.js";

/** What a view needs of the request that it shows. */
interface RequestData {
  readonly incoming: Incoming;
  readonly limits: AllLimits;
  readonly rootPath: string;
  readonly path: string;
  readonly search: string;
  readonly body: SharedBody;
}

const HOST = /^[\w.~%[\]:-]+$/;

export class LazyRequest implements RequestView {
  readonly #data: RequestData;
  #headers: Headers | undefined;
  #cookies: Record<string, string> | undefined;

  constructor(data: RequestData) {
    this.#data = data;
  }

  get method() {
    return this.#data.incoming.method;
  }

  get path() {
    return this.#data.path;
  }

  get rootPath() {
    return this.#data.rootPath;
  }

  get client() {
    return this.#data.incoming.client;
  }

  get url(): URL {
    const { incoming, rootPath, path, search } = this.#data;
    const host = incoming.header("host") ?? "localhost";
    const origin = `${incoming.scheme}://${host}`;
    if (!HOST.test(host) || !URL.canParse(origin)) throw new HttpError(400, "The Host header is not a host");
    return Object.assign(new URL(origin), { pathname: rootPath + path, search: search && `?${search}` });
  }

  get headers(): Headers {
    this.#headers ??= new HeaderMap(withLowerCaseNames(this.#data.incoming.headerLines()));
    return this.#headers;
  }

  get cookies(): Record<string, string> {
    if (!this.#cookies) {
      this.#cookies = Object.create(null) as Record<string, string>;
      for (const [name, value] of parseCookies(this.#data.incoming.header("cookie"))) {
        this.#cookies[name] = percentDecode(value) ?? value;
      }
    }
    return this.#cookies;
  }

  get #charset() {
    return parseContentType(this.#data.incoming.header("content-type")).charset;
  }

  bytes(): Promise<Uint8Array> {
    return this.#data.body.bytes(this.#data.limits);
  }

  async text(): Promise<string> {
    return bodyText(await this.bytes(), this.#charset);
  }

  async json(): Promise<unknown> {
    const { incoming, limits } = this.#data;
    const bytes = await (readRewritten(incoming, limits) ?? this.bytes());
    return bodyJson(jsonText(bytes, this.#charset), new Run(limits), false);
  }

  stream(): ReadableStream<Uint8Array> {
    const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
    const writer = writable.getWriter();
    this.#data.body
      .feed(this.#data.limits, "bodySize", (chunk) => writer.write(chunk))
      .then(
        () => writer.close(),
        (error) => writer.abort(error),
      )
      .catch(() => {});
    return readable;
  }
}
