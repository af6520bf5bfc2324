import { http } from "../../platform/node-http.js";

const statusLines: Record<number, string> = {};

export function statusLineOf(status: number): string {
  statusLines[status] ??= `HTTP/1.1 ${status} ${http.STATUS_CODES[status] ?? "unknown"}\r\n`;
  return statusLines[status];
}

/** It throws as `node:http` does, so that no header can end its line, however it got into a reply. */
export function headerLineOf(name: string, value: string): string {
  http.validateHeaderName(name);
  http.validateHeaderValue(name, value);
  return `${name}: ${value}\r\n`;
}

let dateSecond = 0;
let dateLine = "";

export function currentDateLine(): string {
  const second = Math.floor(Date.now() / 1000);
  if (second !== dateSecond) {
    dateSecond = second;
    dateLine = `Date: ${new Date(second * 1000).toUTCString()}\r\n`;
  }
  return dateLine;
}
