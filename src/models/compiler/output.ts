import { Run, type RunOptions } from "./run.js";

const SCRATCH_SIZE = 64 * 1024;
/** A buffer that grew past this is let go, so that one large response does not pin its memory. */
const MAX_REUSED_SIZE = 1024 * 1024;
/** From here on, the native encoder is quicker than a loop. */
const LONG_STRING = 160;

const BACKSLASH = 0x5c;
const ZERO = 0x30;
const DOT = 0x2e;

/** Whether one of four ASCII bytes is a control character, `"` or `\`. A subtraction sets the top bit of such a byte. */
const needsEscape = (word: number) =>
  (((word - 0x20202020) | ((word ^ 0x22222222) - 0x01010101) | ((word ^ 0x5c5c5c5c) - 0x01010101)) & 0x80808080) !== 0;

const encoder = new TextEncoder();
const decoder = new TextDecoder();

class Scratch {
  readonly view: DataView;
  constructor(readonly bytes: Uint8Array) {
    this.view = new DataView(bytes.buffer);
  }
}

// Unset while in use: a getter that dumps another value in the middle of a dump gets a buffer of its own.
let spare: Scratch | undefined;

/** A run that writes JSON as UTF-8 into a reused buffer. Only `bytes[0..at]` belongs to it. */
export class Output extends Run {
  private scratch = spare ?? new Scratch(new Uint8Array(SCRATCH_SIZE));
  bytes = this.scratch.bytes;
  view = this.scratch.view;
  /** The length of `bytes`, which is slower to read. */
  capacity = this.bytes.length;
  at = 0;
  /** Whether secrets are written as they are, for storage. */
  revealsSecrets = false;
  /** Whether a value that another library's schema cannot filter is an error. Otherwise it is written as it is. */
  mustFilter = false;

  constructor(options?: RunOptions) {
    super(options);
    spare = undefined;
  }

  /** Hands the buffer on. Nothing may read `bytes` afterwards. */
  release(): void {
    if (this.bytes.length <= MAX_REUSED_SIZE) spare = this.scratch;
  }

  override toString(): string {
    return decoder.decode(this.bytes.subarray(0, this.at));
  }

  /** Makes room for `count` more bytes, and returns where they go. */
  reserve(count: number): number {
    if (this.at + count > this.capacity) this.grow(count);
    return this.at;
  }

  grow(count: number): void {
    const bytes = new Uint8Array(Math.max(this.bytes.length * 2, this.at + count));
    bytes.set(this.bytes.subarray(0, this.at));
    this.scratch = new Scratch(bytes);
    this.bytes = bytes;
    this.view = this.scratch.view;
    this.capacity = bytes.length;
  }

  byte(byte: number): void {
    const at = this.reserve(1);
    this.bytes[at] = byte;
    this.at = at + 1;
  }

  /**
   * Ends an object or a list that began at `start`. Every entry is written with a comma in front, so that no writer
   * has to know whether it is the first; the first comma becomes the opening bracket here.
   */
  close(start: number, bracket: number): void {
    let at = this.reserve(2);
    if (at === start) at++;
    this.bytes[start] = bracket;
    this.bytes[at] = bracket + 2;
    this.at = at + 1;
  }

  /** Writes JSON text that is known to be ASCII. */
  ascii(text: string): void {
    const at = this.reserve(text.length);
    const { bytes } = this;
    for (let index = 0; index < text.length; index++) bytes[at + index] = text.charCodeAt(index);
    this.at = at + text.length;
  }

  /** Writes any JSON text. */
  json(text: string): void {
    const at = this.reserve(text.length * 3);
    this.at = at + encoder.encodeInto(text, this.bytes.subarray(at)).written;
  }

  string(text: string): void {
    const { length } = text;
    if (length < LONG_STRING) {
      let at = this.reserve(length * 3 + 2);
      const { bytes, view } = this;
      bytes[at++] = QUOTE;
      let index = 0;
      // Plain ASCII goes four characters at a time, which saves a tenth of a list's time.
      for (; index + 4 <= length; index += 4, at += 4) {
        const first = text.charCodeAt(index) | (text.charCodeAt(index + 2) << 16);
        const second = text.charCodeAt(index + 1) | (text.charCodeAt(index + 3) << 16);
        const word = first | (second << 8);
        if (((first | second) & 0xff80ff80) !== 0 || needsEscape(word)) break;
        view.setInt32(at, word, true);
      }
      for (; index < length; index++) {
        const code = text.charCodeAt(index);
        if (code < 0x80) {
          if (code < 0x20) break;
          if (code === QUOTE || code === BACKSLASH) bytes[at++] = BACKSLASH;
          bytes[at++] = code;
        } else if (code < 0x800) {
          bytes[at++] = 0xc0 | (code >> 6);
          bytes[at++] = 0x80 | (code & 0x3f);
        } else {
          if (code >= 0xd800 && code < 0xe000) break;
          bytes[at++] = 0xe0 | (code >> 12);
          bytes[at++] = 0x80 | ((code >> 6) & 0x3f);
          bytes[at++] = 0x80 | (code & 0x3f);
        }
      }
      if (index === length) {
        bytes[at] = QUOTE;
        this.at = at + 1;
        return;
      }
    }
    this.json(JSON.stringify(text));
  }

  /** Writes a finite number. Counts and prices make no string on the way, which saves a tenth of a list's time. */
  number(value: number): void {
    const cents = (value * 100 + 0.5) | 0;
    if (value >= 0 && (value | 0) === value) this.digits(value | 0);
    // A double that is the nearest to so few digits has no shorter spelling.
    else if (cents > 0 && cents / 100 === value) this.hundredths(cents);
    else this.anyNumber(value);
  }

  private hundredths(cents: number): void {
    const whole = (cents / 100) | 0;
    const fraction = (cents - whole * 100) | 0;
    const tenths = (fraction / 10) | 0;
    const last = fraction - tenths * 10;
    this.digits(whole);
    const { at } = this;
    this.view.setInt32(at, DOT | ((ZERO + tenths) << 8) | ((ZERO + last) << 16), true);
    this.at = at + (last === 0 ? 2 : 3);
  }

  /** Writes a natural number of 31 bits, and leaves room for four more bytes. */
  private digits(whole: number): void {
    const start = this.reserve(14);
    const { bytes } = this;
    let end = start + 1;
    for (let rest = whole; rest >= 10; rest = (rest / 10) | 0) end++;
    for (let at = end - 1, rest = whole; at >= start; at--) {
      const tens = (rest / 10) | 0;
      bytes[at] = ZERO + rest - tens * 10;
      rest = tens;
    }
    this.at = end;
  }

  /** One past 2^53 gets an exponent, or a reader would mistake it for an exact integer. */
  private anyNumber(value: number): void {
    this.ascii(Math.abs(value) <= Number.MAX_SAFE_INTEGER ? `${value}` : value.toExponential());
  }

  /** Writes `,"name":`. */
  key(name: string): void {
    this.byte(COMMA);
    this.string(name);
    this.byte(COLON);
  }
}

export const QUOTE = 0x22;
export const COMMA = 0x2c;
export const COLON = 0x3a;
export const LIST = 0x5b;
export const OBJECT = 0x7b;
