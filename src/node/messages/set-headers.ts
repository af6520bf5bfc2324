import type { ServerResponse } from "node:http";
import { groupLines, splitList } from "../../http/headers.js";

/** The values that a response has for a header. */
export const valuesOn = (response: ServerResponse, name: string): string[] =>
  [response.getHeader(name) ?? []].flat().map(String);

/** Sets a reply's headers over those that connect middleware has set. Cookies and `Vary` add up. */
export function setHeaders(response: ServerResponse, lines: readonly string[]): void {
  for (const [name, values] of groupLines(lines)) {
    const earlier = valuesOn(response, name);
    if (name === "set-cookie") response.setHeader(name, [...earlier, ...values]);
    else if (name === "vary")
      response.setHeader(name, [...new Set([...earlier, ...values].flatMap(splitList))].join(", "));
    else response.setHeader(name, values.length > 1 ? values : (values[0] as string));
  }
}
