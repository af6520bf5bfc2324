// This is not an HTTP parser. It recognizes the one form of a head that RFC 9112 leaves no doubt about, and that
// ordinary clients send. It rejects nothing: `node:http` is the judge of all other input.

const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"];
/** The origin form (RFC 9112, 3.2.1), in visible ASCII. */
const TARGET = "/[!-~]*";
const VERSION = "HTTP/1.1\r\n";
/** A token (RFC 9110, 5.6.2). */
const NAME = "[\\w!#$%&'*+.^`|~-]+";
/** No space before the colon (RFC 9112, 5.1), no folding (5.2), and no control byte, not even a tab. */
const FIELD_LINE = `${NAME}:[ -~\\x80-\\xff]*\\r\\n`;

const LINES = new RegExp(`(?:${METHODS.join("|")}) ${TARGET} HTTP/1\\.1\\r\\n(?:${FIELD_LINE})*\\r\\n`, "y");
const WHOLE_TARGET = new RegExp(`^${TARGET}$`);
const WHOLE_NAME = new RegExp(`^${NAME}$`);

/** These change where a request ends, or what follows it. llhttp reads `Proxy-Connection` as `Connection`. */
const UNUSUAL_HEADERS = ["transfer-encoding", "upgrade", "expect", "proxy-connection"];
/** It bounds the search for a repeated name. */
const MAX_FIELDS = 100;
/** A body is held in memory whether or not the app reads it. */
const MAX_BODY_BYTES = 64 * 1024;

const SPACE = 0x20;
const toLower = (code: number) => (code >= 0x41 && code <= 0x5a ? code + 0x20 : code);

/** In V8 a slice keeps its whole source alive, and an app may keep a header for long. Joining makes a copy. */
const copyOf = (slice: string) => (slice.length < 13 ? slice : ` ${slice}`.slice(1));

/** The head of a canonical request. It notes where the headers are, and makes a string only of those that are read. */
export class RequestHead {
  readonly method: string;
  readonly target: string;
  bodyLength = 0;
  keepsAlive = true;
  /** For each header, where its line starts and the length of its name. */
  private readonly fields: number[] = [];
  /** A bit for each length that a name has, modulo 32. It ends most searches before they begin. */
  private nameLengths = 0;

  private constructor(
    private readonly text: string,
    start: number,
    /** Where the body starts. */
    readonly end: number,
  ) {
    const space = text.indexOf(" ", start);
    this.method = text.slice(start, space);
    this.target = copyOf(text.slice(space + 1, text.indexOf(" ", space + 1)));
  }

  /** The head at `start` of bytes read as Latin-1, if it is complete, canonical and at most `maxSize` long. */
  static read(text: string, start: number, maxSize: number): RequestHead | undefined {
    const head = RequestHead.readLines(text, start, maxSize);
    return head && head.find("host") >= 0 ? head : undefined;
  }

  /** Whether the text is the start of a head, with nothing in it so far that `node:http` might reject. */
  static isUnfinished(text: string, maxSize: number): boolean {
    if (text.length >= maxSize || text.includes("\r\n\r\n")) return false;
    const lastLine = text.lastIndexOf("\n") + 1;
    if (lastLine === 0) return startsRequestLine(text);
    const rest = text.slice(lastLine);
    // The lines so far are checked as if the head ended here. A name counts once its colon has come.
    const endsBeforeColon = rest === "" || rest === "\r" || WHOLE_NAME.test(rest);
    const lines = endsBeforeColon ? text.slice(0, lastLine) : `${text.replace(/\r$/, "")}\r\n`;
    return RequestHead.readLines(`${lines}\r\n`, 0, Infinity) !== undefined;
  }

  private static readLines(text: string, start: number, maxSize: number): RequestHead | undefined {
    LINES.lastIndex = start;
    if (!LINES.test(text) || LINES.lastIndex - start > maxSize) return undefined;
    const head = new RequestHead(text, start, LINES.lastIndex);
    return head.indexFields(start) && head.readFraming() ? head : undefined;
  }

  /** False if a name is repeated, or there are too many. */
  private indexFields(start: number): boolean {
    const { text, fields } = this;
    for (let line = text.indexOf("\n", start) + 1; line < this.end - 2; line = text.indexOf("\n", line) + 1) {
      const length = text.indexOf(":", line) - line;
      if (fields.length === MAX_FIELDS * 2 || this.findName(text, line, length) >= 0) return false;
      fields.push(line, length);
      this.nameLengths |= 1 << length;
    }
    return true;
  }

  /** False unless it is plain where the request ends (RFC 9112, 6.3), and whether another may follow (9.3). */
  private readFraming(): boolean {
    for (const name of UNUSUAL_HEADERS) if (this.find(name) >= 0) return false;
    // Two hosts on one line.
    if (this.rawValue("host")?.includes(",")) return false;
    const length = this.rawValue("content-length");
    if (length !== undefined) {
      if (!/^ ?\d{1,5}$/.test(length)) return false;
      this.bodyLength = Number(length);
    }
    const connection = this.rawValue("connection");
    if (connection !== undefined && connection !== " keep-alive") {
      if (/^ ?close$/i.test(connection)) this.keepsAlive = false;
      else if (!/^ ?keep-alive$/i.test(connection)) return false;
    }
    return this.bodyLength <= MAX_BODY_BYTES;
  }

  /** A header by its lower-case name. */
  get(name: string): string | undefined {
    const field = this.find(name);
    return field < 0 ? undefined : this.valueAt(field);
  }

  /** The names as they were sent, and their values, in turn. */
  lines(): string[] {
    return this.fields.map((start, at) =>
      at % 2 ? this.valueAt(at - 1) : copyOf(this.text.slice(start, this.colonAt(at))),
    );
  }

  private find(name: string): number {
    return this.findName(name, 0, name.length);
  }

  /** The index in `fields` of the name that stands at `start` of `source`, in any case, or -1. */
  private findName(source: string, start: number, length: number): number {
    if ((this.nameLengths & (1 << length)) === 0) return -1;
    const { text, fields } = this;
    for (let field = 0; field < fields.length; field += 2) {
      if (fields[field + 1] !== length) continue;
      const line = fields[field] as number;
      let at = length - 1;
      // From the end, since names such as `Sec-Fetch-Mode` and `Sec-Fetch-Site` start alike.
      while (at >= 0 && toLower(text.charCodeAt(line + at)) === toLower(source.charCodeAt(start + at))) at--;
      if (at < 0) return field;
    }
    return -1;
  }

  private colonAt(field: number): number {
    return (this.fields[field] as number) + (this.fields[field + 1] as number);
  }

  /** Where the CRLF of a field's line is. */
  private endAt(field: number): number {
    return (field + 2 < this.fields.length ? (this.fields[field + 2] as number) : this.end - 2) - 2;
  }

  /** All that follows a header's colon. */
  private rawValue(name: string): string | undefined {
    const field = this.find(name);
    return field < 0 ? undefined : this.text.slice(this.colonAt(field) + 1, this.endAt(field));
  }

  /** Without the spaces around it (RFC 9112, 5.1). `trim` would also remove the byte 0xA0. */
  private valueAt(field: number): string {
    const { text } = this;
    let start = this.colonAt(field) + 1;
    let end = this.endAt(field);
    while (text.charCodeAt(start) === SPACE) start++;
    while (end > start && text.charCodeAt(end - 1) === SPACE) end--;
    return copyOf(text.slice(start, end));
  }
}

function startsRequestLine(text: string): boolean {
  const [method = "", target, version = "", extra] = text.split(" ", 4);
  if (target === undefined) return METHODS.some((known) => known.startsWith(method));
  if (!METHODS.includes(method) || extra !== undefined) return false;
  return text === `${method} ` || (WHOLE_TARGET.test(target) && VERSION.startsWith(version));
}
