import { repeatedStyle, toEscaped, toList, type Values } from "./request.js";

/** `ids=1,2` */
export function commaStyle(name: string, value: unknown): string[] {
  if (value === undefined || value === null) return [];
  return [`${toEscaped(name)}=${toList(value).map(toEscaped).join(",")}`];
}

/** `filter[price][max]=5` */
export function deepObjectStyle(name: string, value: unknown): string[] {
  if (typeof value !== "object" || value === null || value instanceof Date || Array.isArray(value))
    return repeatedStyle(name, value);
  return Object.entries(value).flatMap(([key, item]) => deepObjectStyle(`${name}[${key}]`, item));
}

/** A browser ignores this header, and sends its own cookies. */
export function cookieHeader(cookies: Values, headers: Headers): void {
  const pairs = Object.entries(cookies).flatMap(([name, value]) =>
    toList(value).map((item) => `${name}=${toEscaped(item)}`),
  );
  if (pairs.length > 0) headers.set("cookie", [...toList(headers.get("cookie")), ...pairs].join("; "));
}
