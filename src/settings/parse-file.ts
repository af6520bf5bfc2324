import { readFileSync } from "node:fs";
import { modeOf, parserOf } from "../models/compiler/compile.js";
import { needsExactNumbers } from "../models/compiler/graph.js";
import { FAILED, Run } from "../models/compiler/run.js";
import { ValidationError } from "../models/issues.js";
import { JSON_INVALID, JsonError, readJson } from "../models/json/read.js";
import { decodeText, TextError } from "../models/json/text.js";
import { checkOptions } from "../models/options.js";
import { fieldOf } from "../models/schema.js";
import type { AnySchema, Infer, ParseOptions } from "../models/types.js";

/** The options of `parseFile`. */
export interface ParseFileOptions extends ParseOptions {
  /** The file's encoding, such as `"windows-1252"`. UTF-8, UTF-16 and UTF-32 are recognised without it. */
  charset?: string;
}

function explain({ message, position }: JsonError, text: string): string {
  if (position === 0) return message;
  const lines = text.slice(0, position).split("\n");
  const reason = message.replace(/(?: in JSON)? at position.*/, "");
  return `${reason} at line ${lines.length} column ${(lines.at(-1)?.length ?? 0) + 1}`;
}

function read(bytes: Uint8Array, charset: string | undefined, run: Run, exact: boolean): unknown {
  let text = "";
  try {
    text = decodeText(bytes, charset?.toLowerCase());
    return readJson(text, run, exact);
  } catch (error) {
    if (error instanceof JsonError) return run.fail(JSON_INVALID, null, { error: explain(error, text) });
    if (!(error instanceof TextError)) throw error;
    if (error.isUnknownCharset) throw new TypeError(`parseFile: ${error.message}.`);
    return run.fail(JSON_INVALID, null, { error: `${error.message}. Save the file as UTF-8, or name its charset` });
  }
}

/**
 * Reads a JSON file and validates it, synchronously. A `ValidationError` names the file.
 *
 * @example
 * const items = parseFile(t.array(Item), "items.json");
 */
export function parseFile<S extends AnySchema>(
  schema: S,
  path: string | URL,
  options: ParseFileOptions = {},
): Infer<S> {
  checkOptions("parseFile", options, "charset messages context");
  const { node } = fieldOf(schema, "The first argument of parseFile");
  const run = new Run(options);
  const input = read(readFileSync(path), options.charset, run, needsExactNumbers(node));
  const value = input === FAILED ? FAILED : parserOf(node, modeOf("json"))(input, run);
  if (value === FAILED) throw new ValidationError(run.issues(), `${path}`);
  return value as Infer<S>;
}
