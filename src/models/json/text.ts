/** Bytes that are not text in their encoding, or an encoding that is not known. */
export class TextError extends Error {
  constructor(
    message: string,
    readonly isUnknownCharset = false,
  ) {
    super(message);
  }
}

const utf8 = new TextDecoder("utf-8", { fatal: true });

/** The encoding that a byte-order mark declares. */
function marked([a, b, c, d]: ArrayLike<number> & Iterable<number>): string | undefined {
  if (a === 0xef && b === 0xbb && c === 0xbf) return "utf-8";
  if (a === 0xff && b === 0xfe) return c === 0 && d === 0 ? "utf-32le" : "utf-16le";
  if (a === 0xfe && b === 0xff) return "utf-16be";
  return a === 0 && b === 0 && c === 0xfe && d === 0xff ? "utf-32be" : undefined;
}

/** Text that starts with ASCII, as JSON does, gives its encoding away by where the zeros are. */
function guessed([a, b, c, d]: ArrayLike<number> & Iterable<number>): string {
  if (a === 0 && b !== undefined) return b === 0 ? "utf-32be" : "utf-16be";
  if (b === 0) return c === 0 && d === 0 ? "utf-32le" : "utf-16le";
  return "utf-8";
}

function encodingOf(bytes: Uint8Array, charset: string | undefined, startsWithAscii: boolean): string {
  const first = bytes[0] ?? 0;
  const isUtf8 = charset === undefined || charset === "utf-8";
  if (isUtf8 && first > 0 && first < 0x80 && bytes[1] !== 0) return "utf-8";
  // Plain `utf-16` and `utf-32` leave the byte order open.
  const isOpen = isUtf8 ? startsWithAscii : /^utf-?(16|32)$/.test(charset);
  return marked(bytes) ?? (isOpen ? guessed(bytes) : (charset ?? "utf-8"));
}

/**
 * Decodes by the byte-order mark, else by the declared charset (in lower case), else as UTF-8, or as the UTF-16 or
 * UTF-32 that text which `startsWithAscii` proves to be. Never lossy.
 */
export function decodeText(bytes: Uint8Array, charset?: string, startsWithAscii = true): string {
  const encoding = encodingOf(bytes, charset, startsWithAscii);
  const decode = decoderFor(encoding);
  try {
    return decode(bytes);
  } catch {
    throw new TextError(`the bytes are not valid ${encoding.toUpperCase()} text`);
  }
}

const decodeUtf8 = (bytes: Uint8Array) => utf8.decode(bytes);

/** `TextDecoder` treats ASCII as windows-1252, and would garble UTF-8 that is sent under its name. */
function decodeAscii(bytes: Uint8Array): string {
  if (bytes.some((byte) => byte > 0x7f)) throw new RangeError("A byte is not ASCII");
  return decodeUtf8(bytes);
}

function decoderFor(encoding: string): (bytes: Uint8Array) => string {
  if (encoding === "utf-8") return decodeUtf8;
  if (encoding === "us-ascii" || encoding === "ascii") return decodeAscii;
  if (/^utf-?32-?[bl]e$/.test(encoding)) return (bytes) => decodeUtf32(bytes, encoding.endsWith("le"));
  try {
    const decoder = new TextDecoder(encoding, { fatal: true });
    // Without `stream`, some Node releases read windows-1252 as Latin-1, and so lose the euro sign.
    return (bytes) => decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    throw new TextError(`the charset ${JSON.stringify(encoding.slice(0, 40))} is not known`, true);
  }
}

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const characters: string[] = [];
  for (let at = 0; at < bytes.length; at += 4) {
    const point = view.getUint32(at, littleEndian);
    if (point >= 0xd800 && point < 0xe000) throw new RangeError("A surrogate is no character");
    if (at > 0 || point !== 0xfeff) characters.push(String.fromCodePoint(point));
  }
  return characters.join("");
}
