import { splitList } from "../headers.js";
import type { Incoming } from "../request/incoming.js";

/** What identifies one version of a resource, as the response's `ETag` and `Last-Modified` spell it. */
interface Validators {
  readonly etag: string;
  readonly lastModified: string | undefined;
}

const isWeak = (tag: string) => tag.startsWith("W/");
const opaque = (tag: string) => (isWeak(tag) ? tag.slice(2) : tag);

/** NaN for a date that is absent or malformed, which fails every comparison, so that its condition is ignored. */
const timeOf = (date: string | undefined) => Date.parse(date ?? "");

/** The status that a GET's preconditions call for, in the order of RFC 9110, 13.2.2. */
export function preconditionStatus(incoming: Incoming, { etag, lastModified }: Validators): 200 | 304 | 412 {
  const modified = timeOf(lastModified);
  const ifMatch = incoming.header("if-match");
  const hasChanged = ifMatch
    ? !splitList(ifMatch).some((tag) => tag === "*" || (tag === etag && !isWeak(tag)))
    : modified > timeOf(incoming.header("if-unmodified-since"));
  if (hasChanged) return 412;
  const ifNoneMatch = incoming.header("if-none-match");
  const isFresh = ifNoneMatch
    ? splitList(ifNoneMatch).some((tag) => tag === "*" || opaque(tag) === opaque(etag))
    : modified <= timeOf(incoming.header("if-modified-since"));
  return isFresh ? 304 : 200;
}

/** The request's `Range`, unless `If-Range` names another version. Only an exact, strong match may join two parts. */
export function requestedRange(incoming: Incoming, { etag, lastModified }: Validators): string | undefined {
  const version = incoming.header("if-range");
  const isSame =
    !version || (version === etag ? !isWeak(etag) : !version.includes('"') && timeOf(version) === timeOf(lastModified));
  return isSame ? incoming.header("range") : undefined;
}
