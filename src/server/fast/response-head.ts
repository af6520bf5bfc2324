import { http } from "../../platform/node-http.js";

/** `join` makes one flat string. V8 would keep a template's pieces, and put them together again for each response. */
const lineOf = (start: string, middle: string, end: string) => [start, middle, end, "\r\n"].join("");

const statusLines: Record<number, string> = {};

export function statusLineOf(status: number): string {
  statusLines[status] ??= lineOf("HTTP/1.1 ", `${status} `, http.STATUS_CODES[status] ?? "unknown");
  return statusLines[status];
}

/** The last line that was made for each name. Most responses repeat the headers of the one before. */
const lastLines = new Map<string, { value: string; line: string }>();
const MAX_NAMES = 256;

/** It throws as `node:http` does, so that no header can end its line, however it got into a reply. */
export function headerLineOf(name: string, value: string): string {
  const last = lastLines.get(name);
  if (last?.value === value) return last.line;
  if (!last) http.validateHeaderName(name);
  http.validateHeaderValue(name, value);
  const line = lineOf(name, ": ", value);
  if (last) {
    last.value = value;
    last.line = line;
  } else if (lastLines.size < MAX_NAMES) lastLines.set(name, { value, line });
  return line;
}

let dateSecond = 0;
let dateLine = "";

export function currentDateLine(): string {
  const second = Math.floor(Date.now() / 1000);
  if (second !== dateSecond) {
    dateSecond = second;
    dateLine = lineOf("Date", ": ", new Date(second * 1000).toUTCString());
  }
  return dateLine;
}
