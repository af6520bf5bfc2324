import { type HeaderMap, splitList } from "../headers.js";

/** Headers that describe one connection (RFC 9110, 7.6.1). `Trailer` is among them, since no trailers are sent. */
const HOP_BY_HOP = new Set([
  "connection",
  "keep-alive",
  "proxy-authenticate",
  "proxy-connection",
  "te",
  "trailer",
  "transfer-encoding",
  "upgrade",
]);

/** The header that a status is incomplete without. */
const REQUIRED: Record<number, string> = { 407: "proxy-authenticate", 426: "upgrade" };

function hasHopByHop({ lines }: HeaderMap): boolean {
  for (let at = 0; at < lines.length; at += 2) if (HOP_BY_HOP.has(lines[at] as string)) return true;
  return false;
}

/** Removes what was copied from another server's connection. The transport frames the response itself. */
export function removeHopByHop(headers: HeaderMap, status: number): void {
  if (status === 101 || !hasHopByHop(headers)) return;
  const options = splitList(headers.get("connection")?.toLowerCase() ?? "");
  for (const name of [...HOP_BY_HOP, ...options]) if (name !== REQUIRED[status]) headers.delete(name);
  // An app may close its own connection. A `Date` shows that the headers are another server's: ours is added later.
  if (options.includes("close") && !headers.has("date")) headers.set("connection", "close");
}
