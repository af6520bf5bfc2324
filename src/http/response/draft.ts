import type { ResponseDraft } from "../context.js";
import { serializeCookie } from "../cookies.js";
import { HeaderMap } from "../headers.js";
import type { Reply } from "./reply.js";

/** `ctx.response`: the status and headers that user code sets before there is a reply to hold them. */
export class Draft implements ResponseDraft {
  readonly headers = new HeaderMap();
  #status: number | undefined = undefined;
  /** A status is for one reply, and not for another that a middleware or an error handler sends in its place. */
  #isStatusPending = false;

  get status(): number | undefined {
    return this.#status;
  }

  set status(status: number | undefined) {
    this.#status = status;
    this.#isStatusPending = true;
  }

  /** The status, unless it has gone into a reply already. */
  get pendingStatus(): number | undefined {
    return this.#isStatusPending ? this.#status : undefined;
  }

  // Getters, so that they can be destructured.
  get setCookie(): ResponseDraft["setCookie"] {
    return (name, value, options) => this.headers.append("set-cookie", serializeCookie(name, value, options));
  }

  get deleteCookie(): ResponseDraft["deleteCookie"] {
    return (name, options) => this.setCookie(name, "", { ...options, maxAge: 0, expires: new Date(0) });
  }

  /** Restores header lines that went into a discarded reply. What has been set since, here or in `later`, wins. */
  restore(lines: readonly string[], later: readonly string[] = []): void {
    const subjectOf = (all: readonly string[], at: number) =>
      all[at] === "set-cookie" ? `${all[at + 1]?.split("=")[0]}=` : all[at];
    const since = [...this.headers.lines, ...later];
    const setSince = new Set(since.flatMap((_, at) => (at % 2 ? [] : subjectOf(since, at))));
    for (let at = 0; at < lines.length; at += 2)
      if (!setSince.has(subjectOf(lines, at))) this.headers.lines.push(...lines.slice(at, at + 2));
  }

  /** Forgets what described the response that an error has prevented. */
  resetForError(): void {
    this.#isStatusPending = false;
    this.headers.delete("content-type");
  }

  /** Moves the status and headers into a reply. They replace only its defaults, but cookies and `Vary` add up. */
  moveTo(reply: Reply): void {
    const status = this.pendingStatus;
    this.#isStatusPending = false;
    if (status !== undefined && reply.hasDefaultStatus) reply.status = status;
    const { lines } = this.headers;
    const target = reply.headerMap;
    const added: string[] = [];
    for (let at = 0; at < lines.length; at += 2) {
      const name = lines[at] as string;
      const found = target.indexOf(name);
      const isGiven = found >= target.defaultsEnd;
      if (found >= 0 && !isGiven) target.delete(name);
      if (!isGiven || name === "set-cookie" || name === "vary") added.push(name, lines[at + 1] as string);
    }
    target.lines.push(...added);
    lines.length = 0;
  }
}
