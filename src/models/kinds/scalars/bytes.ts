import type { Mode, Parser } from "../../compiler/node.js";
import { type Output, QUOTE } from "../../compiler/output.js";
import type { Failed, Run } from "../../compiler/run.js";
import { acceptsWireForm, scalar, wireExactness } from "../../compiler/scalar.js";
import { type Check, checked } from "../../constraints/bounds.js";
import { counted, issueType } from "../../issues.js";
import { checkChoice, checkSchemaOptions } from "../../options.js";
import type { LengthOptions, Schema, WithAliasList } from "../../types.js";

/** The options of `t.bytes`. Lengths count bytes. */
export interface BytesOptions extends LengthOptions {
  /** How the bytes are spelled in JSON and in text. The default is `"utf8"`. */
  encoding?: "utf8" | "base64";
}

const BYTES_TYPE = issueType("bytes_type", "Input should be a valid bytes");
const TOO_SHORT = issueType<{ min_length: number }>(
  "bytes_too_short",
  ({ min_length }) => `Data should have at least ${counted(min_length, "byte")}`,
);
const TOO_LONG = issueType<{ max_length: number }>(
  "bytes_too_long",
  ({ max_length }) => `Data should have at most ${counted(max_length, "byte")}`,
);
const NOT_BASE64 = issueType<{ error: string }>("base64_decode", ({ error }) => `Base64 decoding error: '${error}'`);
const NOT_UNICODE = issueType(
  "string_unicode",
  "Input should be a valid string, unable to parse raw data as a unicode string",
);
const NOT_UTF8 = issueType(
  "bytes_invalid_encoding",
  'Data should be valid UTF-8. To send any bytes, declare t.bytes({ encoding: "base64" })',
);

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

const ALPHABET = encoder.encode("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/");
const SEXTETS = new Uint8Array(128);
for (const [sextet, code] of ALPHABET.entries()) SEXTETS[code] = sextet;
// The URL-safe alphabet's `-` and `_`.
SEXTETS[0x2d] = 62;
SEXTETS[0x5f] = 63;

function fromBase64(input: string, run: Run): Uint8Array | Failed {
  const padded = input.replace(/[\r\n]/g, "");
  const text = padded.slice(0, padded.endsWith("==") ? -2 : padded.endsWith("=") ? -1 : undefined);
  if (/[^\w+/-]/.test(text)) return run.fail(NOT_BASE64, input, { error: "Only base64 data is allowed" });
  if (padded.length % 4 !== 0) return run.fail(NOT_BASE64, input, { error: "Incorrect padding" });
  const bytes = new Uint8Array(Math.floor((text.length * 3) / 4));
  for (let index = 0, at = 0, held = 0, bits = 0; index < text.length; index++) {
    held = (held << 6) | (SEXTETS[text.charCodeAt(index)] as number);
    bits += 6;
    if (bits < 8) continue;
    bits -= 8;
    bytes[at++] = held >> bits;
  }
  return bytes;
}

function writeBase64(value: Uint8Array, out: Output): void {
  let at = out.reserve(Math.ceil(value.length / 3) * 4 + 2);
  const { bytes } = out;
  bytes[at++] = QUOTE;
  for (let index = 0; index < value.length; index += 3) {
    const group = ((value[index] as number) << 16) | ((value[index + 1] ?? 0) << 8) | (value[index + 2] ?? 0);
    for (let place = 0; place < 4; place++) {
      bytes[at++] = index + place > value.length ? 0x3d : (ALPHABET[(group >> (18 - place * 6)) & 63] as number);
    }
  }
  bytes[at] = QUOTE;
  out.at = at + 1;
}

function isUtf8(value: Uint8Array): boolean {
  try {
    decoder.decode(value);
    return true;
  } catch {
    return false;
  }
}

function bytesParser(isBase64: boolean, mode: Mode): Parser<Uint8Array> {
  // An upload may hold any bytes; only what is written as JSON must be text.
  const mustBeText = !isBase64 && mode.source === "decoded";
  return (input, run) => {
    if (input instanceof Uint8Array) return mustBeText && !isUtf8(input) ? run.fail(NOT_UTF8, input) : input;
    if (typeof input !== "string" || !acceptsWireForm(mode)) return run.fail(BYTES_TYPE, input);
    run.floor(wireExactness(mode));
    if (isBase64) return fromBase64(input, run);
    return /\p{Cs}/u.test(input) ? run.fail(NOT_UNICODE, input) : encoder.encode(input);
  };
}

/**
 * Binary data. In JSON it is UTF-8 text, or base64.
 *
 * @example
 * t.bytes({ encoding: "base64" }).parse("aGk=").length; // 2
 */
export function bytes(options: WithAliasList<BytesOptions> = {}): Schema<Uint8Array, Uint8Array | string> {
  checkSchemaOptions("bytes", options, "encoding minLength maxLength");
  checkChoice("t.bytes: encoding", options.encoding, ["utf8", "base64"]);
  const { minLength, maxLength } = options;
  const isBase64 = options.encoding === "base64";
  const length: Check<Uint8Array> = (value, input, run) => {
    if (minLength && value.length < minLength) return run.fail(TOO_SHORT, input, { min_length: minLength });
    if (maxLength === undefined || value.length <= maxLength) return value;
    return run.fail(TOO_LONG, input, { max_length: maxLength });
  };
  return scalar(options, {
    shape: "bytes",
    label: minLength === undefined && maxLength === undefined ? "bytes" : "constrained-bytes",
    parser: (mode) => checked(bytesParser(isBase64, mode), length),
    write: isBase64 ? writeBase64 : (value, out) => out.string(decoder.decode(value)),
    // JSON Schema counts characters, and one may take four bytes.
    describe: () =>
      isBase64
        ? { type: "string", format: "base64", contentEncoding: "base64" }
        : {
            type: "string",
            contentMediaType: "application/octet-stream",
            minLength: minLength && Math.ceil(minLength / 4),
            maxLength,
          },
  });
}
