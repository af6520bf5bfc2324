import { type Output, QUOTE } from "../compiler/output.js";
import { DAY, dateOf, isInRange } from "../formats/calendar.js";

/** Writes two digits and the byte that follows them. */
function pair(bytes: Uint8Array, at: number, value: number, next: number): void {
  bytes[at] = 0x30 + ((value / 10) | 0);
  bytes[at + 1] = 0x30 + (value % 10);
  bytes[at + 2] = next;
}

/** Writes a valid `Date` in UTC, with a fraction only where it has one. */
export function writeInstant(date: Date, out: Output): void {
  const time = date.getTime();
  if (!isInRange(time)) {
    out.string(date.toISOString());
    return;
  }
  const days = Math.floor(time / DAY);
  const digits = dateOf(days | 0);
  const clock = (time - days * DAY) | 0;
  let at = out.reserve(26);
  const { bytes } = out;
  bytes[at] = QUOTE;
  pair(bytes, at + 1, (digits / 1_000_000) | 0, 0);
  pair(bytes, at + 3, ((digits / 10_000) | 0) % 100, 0x2d);
  pair(bytes, at + 6, ((digits / 100) | 0) % 100, 0x2d);
  pair(bytes, at + 9, digits % 100, 0x54);
  pair(bytes, at + 12, (clock / 3_600_000) | 0, 0x3a);
  pair(bytes, at + 15, ((clock / 60_000) | 0) % 60, 0x3a);
  pair(bytes, at + 18, ((clock / 1000) | 0) % 60, 0x2e);
  at += 20;
  const fraction = clock % 1000;
  if (fraction !== 0) {
    pair(bytes, at + 1, (fraction / 10) | 0, 0x30 + (fraction % 10));
    at += 4;
  }
  bytes[at] = 0x5a;
  bytes[at + 1] = QUOTE;
  out.at = at + 2;
}
