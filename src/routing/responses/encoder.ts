import { writerOf } from "../../models/compiler/compile.js";
import { defaultOf } from "../../models/compiler/defaults.js";
import { planOf } from "../../models/compiler/dump-plan.js";
import type { Writer } from "../../models/compiler/node.js";
import { Output } from "../../models/compiler/output.js";
import { DEFAULT_DEPTH, FAILED } from "../../models/compiler/run.js";
import { showLoc } from "../../models/issues.js";
import { writeAny } from "../../models/json/write.js";
import type { Route } from "../route.js";

/** Checks and writes a value, and gives what `read` makes of the bytes. */
export type Encode = <T>(value: unknown, read: (out: Output) => T) => T;

/** A mismatch is the app's bug, so it is no `ValidationError`: no handler for those may send it on to the client. */
export function encoderOf({ label, response, options, limits }: Route): Encode {
  // A response may wrap input that was nested as deep as the limit allows.
  const headroom = { depth: Math.max(limits.depth, DEFAULT_DEPTH) + 50 };
  const plan = planOf(options.dump ?? {});
  const write: Writer = response ? writerOf(response.node, plan) : (value, out) => writeAny(value, out, plan);
  const fallback = response && defaultOf(response);
  const whenAbsent: Writer = (_, out) =>
    response?.optional ? out.ascii("null") : write(fallback?.peek() ?? null, out);
  return (value, read) => {
    const out = new Output(headroom);
    try {
      if ((value === undefined ? whenAbsent : write)(value, out) !== FAILED) return read(out);
      if (value === undefined)
        throw new Error(`${label}: the handler gave undefined, which its response does not allow.`);
      const problems = out.issues().map(({ loc, msg }) => `${showLoc(["response", ...loc])}: ${msg}`);
      throw new Error(
        `${label}: the response does not fit ${response ? "its schema" : "in JSON"}. ${problems.join("; ")}`,
      );
    } finally {
      out.release();
    }
  };
}
