import type { ResponseDraft } from "../context.js";
import { serializeCookie } from "../cookies.js";
import { HeaderMap } from "../headers.js";

/** `ctx.response`: the status and headers that user code sets before there is a reply to hold them. */
export class Draft implements ResponseDraft {
  status: number | undefined = undefined;
  readonly headers = new HeaderMap();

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
    const taken = new Set(since.flatMap((_, at) => (at % 2 ? [] : subjectOf(since, at))));
    for (let at = 0; at < lines.length; at += 2)
      if (!taken.has(subjectOf(lines, at))) this.headers.lines.push(...lines.slice(at, at + 2));
  }

  /** Moves the headers into a reply's. The reply's own win, except that cookies and `Vary` add up. */
  moveTo(target: HeaderMap): void {
    const { lines } = this.headers;
    const own = target.lines.length;
    for (let at = 0; at < lines.length; at += 2) {
      const name = lines[at] as string;
      const found = target.indexOf(name);
      if (found < 0 || found >= own || name === "set-cookie" || name === "vary")
        target.lines.push(name, lines[at + 1] as string);
    }
    lines.length = 0;
  }
}
