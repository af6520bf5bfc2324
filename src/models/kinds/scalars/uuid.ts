import type { Mode, Parser } from "../../compiler/node.js";
import type { Failed, Run } from "../../compiler/run.js";
import { scalar, textExactness, writeString } from "../../compiler/scalar.js";
import { type Check, checked } from "../../constraints/bounds.js";
import { issueType } from "../../issues.js";
import { checkChoice, checkSchemaOptions } from "../../options.js";
import type { Schema, SchemaOptions, WithAliasList } from "../../types.js";

/** The options of `t.uuid`. */
export interface UuidOptions extends SchemaOptions {
  version?: 1 | 3 | 4 | 5 | 6 | 7 | 8;
}

const UUID_TYPE = issueType("uuid_type", "UUID input should be a string, bytes or UUID object");
const PARSING = issueType<{ error: string }>("uuid_parsing", ({ error }) => `Input should be a valid UUID, ${error}`);
const VERSION = issueType<{ expected_version: number }>(
  "uuid_version",
  ({ expected_version }) => `UUID version ${expected_version} expected`,
);

const GROUPS = [8, 4, 4, 4, 12];
// Spelled out, since V8 compiles a count such as `{8}` to a loop.
const USUAL = new RegExp(`^${GROUPS.map((length) => "[0-9a-f]".repeat(length)).join("-")}$`);

const hyphenated = (hex: string) => hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");

function syntaxError(text: string, isBare: boolean): string | undefined {
  const stray = /[^\da-f-]/iu.exec(text);
  if (stray) return `invalid character: found \`${stray[0]}\` at ${stray.index + 1}`;
  const groups = text.split("-", 100);
  if (groups.length === 1 && isBare) {
    return text.length === 32
      ? undefined
      : `invalid length: expected length 32 for simple format, found ${text.length}`;
  }
  if (groups.length !== 5) return `invalid group count: expected 5, found ${groups.length}`;
  const odd = groups.findIndex((group, index) => group.length !== GROUPS[index]);
  if (odd < 0) return undefined;
  return `invalid group length in group ${odd}: expected ${GROUPS[odd]}, found ${groups[odd]?.length}`;
}

function toUuid(input: unknown, run: Run, mode: Mode): string | Failed {
  if (input instanceof Uint8Array && input.length === 16 && !mode.strict) {
    return hyphenated(Array.from(input, (byte) => byte.toString(16).padStart(2, "0")).join(""));
  }
  if (typeof input !== "string") return run.fail(UUID_TYPE, input);
  const text = input.startsWith("{") && input.endsWith("}") ? input.slice(1, -1) : input.replace(/^urn:uuid:/, "");
  const error = syntaxError(text, text === input);
  if (error) return run.fail(PARSING, input, { error });
  return (text.length === 32 ? hyphenated(text) : text).toLowerCase();
}

function uuidParser(mode: Mode): Parser<string> {
  const exactness = textExactness(mode);
  return (input, run) => {
    run.floor(exactness);
    return typeof input === "string" && USUAL.test(input) ? input : toUuid(input, run, mode);
  };
}

function versionCheck(version: number): Check<string> {
  // The version digit means something only in the variant of RFC 9562.
  return (value, input, run) =>
    value.charCodeAt(14) === 0x30 + version && "89ab".includes(value.charAt(19))
      ? value
      : run.fail(VERSION, input, { expected_version: version });
}

/**
 * A UUID, in lower case and with hyphens however it was spelled.
 *
 * @example
 * t.uuid().parse("67E5504410B1426F9247BB680E5FE0C8"); // "67e55044-10b1-426f-9247-bb680e5fe0c8"
 */
export function uuid(options: WithAliasList<UuidOptions> = {}): Schema<string> {
  checkSchemaOptions("uuid", options, "version");
  checkChoice("t.uuid: version", options.version, [1, 3, 4, 5, 6, 7, 8]);
  const { version } = options;
  return scalar(options, {
    label: "uuid",
    parser: (mode) => checked(uuidParser(mode), version && versionCheck(version)),
    write: writeString,
    describe: () => ({ type: "string", format: `uuid${version ?? ""}` }),
  });
}
