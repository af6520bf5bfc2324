// This is not an HTTP parser. It recognizes the one form of a head that RFC 9112 leaves no doubt about, and that
// ordinary clients send. It rejects nothing: `node:http` is the judge of all other input.

/** The bytes end inside a head, with nothing so far that `node:http` might reject. */
export const UNFINISHED = Symbol("unfinished");
/** The bytes are not a canonical head. */
const UNUSUAL = Symbol("unusual");
type NoHead = typeof UNFINISHED | typeof UNUSUAL;

const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"];
/** It bounds the search for a repeated name. */
const MAX_FIELDS = 100;
/** A body is held in memory whether or not the app reads it. */
const MAX_BODY_BYTES = 64 * 1024;

const [CR, LF, SPACE, COMMA, COLON, DEL] = [0x0d, 0x0a, 0x20, 0x2c, 0x3a, 0x7f];

/** For each byte that may be in a token (RFC 9110, 5.6.2), its lower case. For any other, 0. */
const TOKEN = Uint8Array.from({ length: 256 }, (_, byte) => {
  const character = String.fromCharCode(byte);
  return /[\w!#$%&'*+.^`|~-]/.test(character) ? character.toLowerCase().charCodeAt(0) : 0;
});

/** A name's hash is that of its lower case. It stays a small integer. */
const addToHash = (hash: number, byte: number) => (Math.imul(hash, 31) + byte) & 0x3fff_ffff;

function hashOf(name: string): number {
  let hash = 0;
  for (let at = 0; at < name.length; at++) hash = addToHash(hash, name.charCodeAt(at));
  return hash;
}

const [HOST, CONTENT_LENGTH, CONNECTION] = ["host", "content-length", "connection"].map(hashOf);
/** These change where a request ends, or what follows it. llhttp reads `Proxy-Connection` as `Connection`. */
const UNUSUAL_NAMES = ["transfer-encoding", "upgrade", "expect", "proxy-connection"].map(hashOf);

/** The head of a canonical request. It notes where the headers are, and makes a string only of those that are read. */
export class RequestHead {
  method = "";
  target = "";
  bodyLength = 0;
  keepsAlive = true;
  private hasHost = false;
  /** Three numbers for each header: its name's hash, where its line starts, and where its colon is. */
  private readonly fields: number[] = [];
  /** A bit for each hash, modulo 32. It ends most searches before they begin. */
  private hashBits = 0;

  private constructor(
    private readonly bytes: Buffer,
    /** How far the bytes have been read. In a complete head, this is where the body starts. */
    public end: number,
    /** Where reading must stop: at the end of the bytes, or at the limit on a head's size. */
    private readonly limit: number,
  ) {}

  /** The head at `start`, if it is complete, canonical and at most `maxSize` long. */
  static read(bytes: Buffer, start: number, maxSize: number): RequestHead | NoHead {
    const head = new RequestHead(bytes, start, Math.min(bytes.length, start + maxSize) | 0);
    const problem = head.readRequestLine() ?? head.readFieldLines();
    if (problem === UNFINISHED && bytes.length - start >= maxSize) return UNUSUAL;
    return problem ?? (head.hasHost ? head : UNUSUAL);
  }

  /** A method, a target in the origin form and in visible ASCII, and the version (RFC 9112, 3 and 3.2.1). */
  private readRequestLine(): NoHead | undefined {
    const { bytes, limit, end: start } = this;
    let problem: NoHead | undefined;
    for (const method of METHODS) {
      this.method = method;
      this.end = start;
      problem = this.skip(method) ?? this.skip(" /");
      if (problem !== UNUSUAL) break;
    }
    if (problem) return problem;
    let at = this.end;
    while (at < limit && (bytes[at] as number) > SPACE && (bytes[at] as number) < DEL) at++;
    this.target = bytes.toString("latin1", this.end - 1, at);
    this.end = at;
    return this.skip(" HTTP/1.1\r\n");
  }

  /**
   * Lines of a token, a colon and a value, and then an empty line (RFC 9112, 5). So there is no space before a colon
   * (5.1), and no folding (5.2). A value has no control byte, not even a tab.
   */
  private readFieldLines(): NoHead | undefined {
    const { bytes, limit, fields } = this;
    for (let at = this.end; at < limit; at += "\r\n".length) {
      const line = at;
      let hash = 0;
      for (; at < limit; at++) {
        const lower = TOKEN[bytes[at] as number] as number;
        if (lower === 0) break;
        hash = addToHash(hash, lower);
      }
      if (at === line) {
        this.end = at;
        return this.skip("\r\n");
      }
      if (at === limit) break;
      // Two names with one hash count as a repeat too. That only sends the request the slower way.
      if (bytes[at] !== COLON || fields.length === MAX_FIELDS * 3 || this.fieldWith(hash) >= 0) return UNUSUAL;
      const colon = at++;
      while (at < limit && (bytes[at] as number) >= SPACE && bytes[at] !== DEL) at++;
      fields.push(hash, line, colon);
      this.hashBits |= 1 << hash;
      // An unfinished line is checked too, since llhttp would not wait for its end.
      if (!this.readFraming(hash, line, colon, at)) return UNUSUAL;
      if ((at < limit && bytes[at] !== CR) || (at + 1 < limit && bytes[at + 1] !== LF)) return UNUSUAL;
    }
    return UNFINISHED;
  }

  /** False unless a line leaves it plain where the request ends (RFC 9112, 6.3), and whether another may follow (9.3). */
  private readFraming(hash: number, line: number, colon: number, end: number): boolean {
    const { bytes } = this;
    const value = colon + 1 < end && bytes[colon + 1] === SPACE ? colon + 2 : colon + 1;
    if (hash === HOST) {
      // Two hosts on one line.
      for (let at = value; at < end; at++) if (bytes[at] === COMMA) return false;
      this.hasHost = this.spells(line, colon, "host");
      return this.hasHost;
    }
    if (hash === CONTENT_LENGTH) {
      for (let at = value; at < end; at++) {
        const digit = (bytes[at] as number) - 0x30;
        if (digit < 0 || digit > 9 || at - value === 5) return false;
        this.bodyLength = this.bodyLength * 10 + digit;
      }
      return value < end && this.bodyLength <= MAX_BODY_BYTES && this.spells(line, colon, "content-length");
    }
    if (hash === CONNECTION) {
      this.keepsAlive = this.spells(value, end, "keep-alive");
      return (this.keepsAlive || this.spells(value, end, "close")) && this.spells(line, colon, "connection");
    }
    return UNUSUAL_NAMES.every((unusual) => unusual !== hash);
  }

  /** Moves past `text`, which must come next. */
  private skip(text: string): NoHead | undefined {
    for (let index = 0; index < text.length; index++) {
      if (this.end === this.limit) return UNFINISHED;
      if (this.bytes[this.end++] !== text.charCodeAt(index)) return UNUSUAL;
    }
    return undefined;
  }

  /** Whether the bytes from `start` to `end` are the lower-case `token`, in any case. */
  private spells(start: number, end: number, token: string): boolean {
    if (end - start !== token.length) return false;
    for (let at = start; at < end; at++)
      if (TOKEN[this.bytes[at] as number] !== token.charCodeAt(at - start)) return false;
    return true;
  }

  /** The index in `fields` of the header with this hash, or -1. */
  private fieldWith(hash: number): number {
    if ((this.hashBits & (1 << hash)) === 0) return -1;
    for (let field = 0; field < this.fields.length; field += 3) if (this.fields[field] === hash) return field;
    return -1;
  }

  /** A header by its lower-case name. */
  get(name: string): string | undefined {
    const field = this.fieldWith(hashOf(name));
    const isFound = field >= 0 && this.spells(this.fields[field + 1] as number, this.fields[field + 2] as number, name);
    return isFound ? this.valueOfField(field) : undefined;
  }

  /** The names as they were sent, and their values, in turn. */
  lines(): string[] {
    const { bytes, fields } = this;
    const lines: string[] = [];
    for (let field = 0; field < fields.length; field += 3)
      lines.push(bytes.toString("latin1", fields[field + 1], fields[field + 2]), this.valueOfField(field));
    return lines;
  }

  /** Without the spaces around it (RFC 9112, 5.1). */
  private valueOfField(field: number): string {
    const { bytes, fields } = this;
    let start = (fields[field + 2] as number) + 1;
    // Its CRLF is before the next line, or before the empty one.
    let end = (field + 3 < fields.length ? (fields[field + 4] as number) : this.end - 2) - 2;
    while (bytes[start] === SPACE) start++;
    while (end > start && bytes[end - 1] === SPACE) end--;
    return bytes.toString("latin1", start, end);
  }
}
