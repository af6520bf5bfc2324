import { parseSetCookie, type SetCookie } from "cookie";

const expiryOf = ({ maxAge, expires }: SetCookie) =>
  maxAge === undefined ? (expires?.getTime() ?? Infinity) : Date.now() + maxAge * 1000;

const isUnder = (path: string, scope: string) =>
  path === scope || path.startsWith(scope.endsWith("/") ? scope : `${scope}/`);

/** The cookies of one host, kept as a browser on localhost would: by path and until they expire, `Secure` or not. */
export class CookieJar {
  private readonly cookies = new Map<string, { pair: string; path: string; expiry: number }>();

  store(lines: readonly string[], url: URL): void {
    for (const line of lines) {
      const cookie = parseSetCookie(line, { decode: (value) => value });
      const path = cookie.path ?? (url.pathname.slice(0, url.pathname.lastIndexOf("/")) || "/");
      this.cookies.set(`${cookie.name};${path}`, {
        pair: `${cookie.name}=${cookie.value}`,
        path,
        expiry: expiryOf(cookie),
      });
    }
  }

  /** The pairs for a request's `Cookie` header. */
  pairsFor(url: URL): string[] {
    const sent = [...this.cookies.values()].filter(
      ({ path, expiry }) => expiry > Date.now() && isUnder(url.pathname, path),
    );
    return sent.map(({ pair }) => pair);
  }
}
