import { js } from "../../compiler/code.js";
import type { Mode } from "../../compiler/node.js";
import { type Failed, LAX, type Run } from "../../compiler/run.js";
import { scalar } from "../../compiler/scalar.js";
import { withShortcut } from "../../compiler/shortcut.js";
import { encodeConstant, writeConstant } from "../../compiler/structure.js";
import { issueType } from "../../issues.js";
import { asDouble } from "../../json/exact-number.js";
import { checkSchemaOptions } from "../../options.js";
import type { Schema, SchemaOptions, WithAliasList } from "../../types.js";
import { acceptsStrings } from "./number.js";

const BOOL_TYPE = issueType("bool_type", "Input should be a valid boolean");
const BOOL_PARSING = issueType("bool_parsing", "Input should be a valid boolean, unable to interpret input");

const TRUE = encodeConstant("true");
const FALSE = encodeConstant("false");

const WORDS = new Map<string, boolean>([
  ...["1", "on", "t", "true", "y", "yes"].map((word) => [word, true] as const),
  ...["0", "off", "f", "false", "n", "no"].map((word) => [word, false] as const),
]);

function toBoolean(input: unknown, run: Run, mode: Mode): boolean | Failed {
  run.floor(LAX);
  if (typeof input === "string" && acceptsStrings(mode)) {
    return WORDS.get(input) ?? WORDS.get(input.toLowerCase()) ?? run.fail(BOOL_PARSING, input);
  }
  if (mode.strict || typeof input === "object" || !Number.isInteger(asDouble(input))) return run.fail(BOOL_TYPE, input);
  return WORDS.get(`${input}`) ?? run.fail(BOOL_PARSING, input);
}

/**
 * True or false. It also accepts 1 and 0, and words such as `"yes"` and `"off"`.
 *
 * @example
 * t.boolean().parse("yes"); // true
 */
export function boolean(options: WithAliasList<SchemaOptions> = {}): Schema<boolean> {
  checkSchemaOptions("boolean", options, "");
  return scalar(options, {
    label: "bool",
    parser: (mode) =>
      withShortcut(
        (input, run) => (typeof input === "boolean" ? input : toBoolean(input, run, mode)),
        (value) => js`typeof ${value} === "boolean"`,
      ),
    write: (value, out) => writeConstant(value ? TRUE : FALSE, out),
    describe: () => ({ type: "boolean" }),
  });
}
