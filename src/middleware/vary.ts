import { type HeaderMap, splitList } from "../http/headers.js";

/** Tells caches that a response depends on a header of the request, beside those that it depends on already. */
export function addVary(headers: HeaderMap, name: string): void {
  if (headers.indexOf("vary") < 0) {
    headers.lines.push("vary", name);
    return;
  }
  const names = splitList(headers.get("vary") ?? "");
  if (names.some((each) => each === "*" || each.toLowerCase() === name.toLowerCase())) return;
  headers.set("vary", [...names, name].join(", "));
}
