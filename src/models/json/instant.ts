import type { Output } from "../compiler/output.js";

/** Writes a valid `Date` in UTC, with a fraction only where it has one. */
export function writeInstant(date: Date, out: Output): void {
  out.ascii(`"${date.toISOString().replace(".000Z", "Z")}"`);
}
