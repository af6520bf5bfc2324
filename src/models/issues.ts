/** One validation error, in Pydantic's format. It is safe to send as JSON. */
export interface Issue {
  /** The error type, such as `int_parsing`. */
  type: string;
  /** The keys and indexes that lead to the invalid value. */
  loc: (string | number)[];
  msg: string;
  /** The invalid value. It is null for an object, a list, a missing value or a secret, and long text is cut. */
  input: string | number | boolean | null;
  /** The figures that `msg` was made from, such as `{ gt: 0 }`. */
  ctx?: Record<string, unknown>;
}

/** Replacement messages by the type of validation error. In a string, `{gt}` stands for that entry of its `ctx`. */
export type Messages = Readonly<Record<string, string | ((issue: Issue) => string)>>;

/** The options of `new Invalid`. */
export interface InvalidOptions {
  /** The validation error's type, instead of `value_error`. Its message then has no "Value error, " in front. */
  type?: string | undefined;
  /** The validation error's `ctx`. In the message, `{limit}` stands for that entry. */
  ctx?: Readonly<Record<string, unknown>> | undefined;
  cause?: unknown;
}

/** Kept off the instance: a subclass may have a `type` of its own, and a private field would make the class nominal. */
export const invalidOptions = new WeakMap<Invalid, InvalidOptions>();

/**
 * Thrown by a validator to reject a value. Any other exception is a bug, and passes through.
 *
 * @example
 * const Even = t.int().after((value) => {
 *   if (value % 2 !== 0) throw new Invalid("must be even");
 *   return value;
 * });
 */
export class Invalid extends Error {
  override name = "Invalid";

  constructor(message?: string, options?: InvalidOptions) {
    super(message && options?.ctx ? interpolate(message, options.ctx) : message, options);
    if (options) invalidOptions.set(this, options);
  }
}

/**
 * An input did not fit its schema.
 *
 * @example
 * try {
 *   Item.parse({ name: "Tea" });
 * } catch (error) {
 *   if (error instanceof ValidationError) console.log(error.issues); // [{ type: "missing", loc: ["price"], … }]
 * }
 */
export class ValidationError extends Error {
  override name = "ValidationError";
  /** Every validation error, in field order. */
  readonly issues: Issue[];

  constructor(issues: Issue[], subject?: string) {
    super(report(issues, subject));
    this.issues = issues;
  }
}

function report(issues: readonly Issue[], subject: string | undefined): string {
  let text = `${issues.length} validation error${issues.length === 1 ? "" : "s"}${subject ? ` for ${subject}` : ""}`;
  for (const { loc, msg, type } of issues) text += `\n  ${loc.length > 0 ? `${showLoc(loc)}: ` : ""}${msg} [${type}]`;
  return text;
}

/** A location as code would spell it: `lines[2].sku`. Odd keys are quoted, so that none can forge a log line. */
export function showLoc(loc: Issue["loc"]): string {
  let text = "";
  for (const key of loc) {
    const isWord = typeof key === "string" && /^[\w$-]+$/.test(key);
    text += isWord ? `${text && "."}${key}` : `[${JSON.stringify(key)}]`;
  }
  return text;
}

/** An error type and its message. */
export interface IssueType<Ctx = undefined> {
  readonly type: string;
  readonly message: string | ((ctx: Ctx) => string);
  /** Whether a validator chose the message and the `ctx`, which may then quote the input. */
  readonly isFromValidator?: boolean;
}

export function issueType<Ctx extends object | undefined = undefined>(
  type: string,
  message: IssueType<Ctx>["message"],
): IssueType<Ctx> {
  return { type, message };
}

export const MISSING = issueType("missing", "Field required");

/** `1 item`, `2 items`. */
export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

const MAX_ECHO_LENGTH = 200;

/** Cuts a client's text to a length that is fit to send back or to log. */
export function shorten(text: string): string {
  return text.length > MAX_ECHO_LENGTH ? `${text.slice(0, MAX_ECHO_LENGTH).replace(/[\ud800-\udbff]$/, "")}…` : text;
}

export function translate(issue: Issue, messages: Messages): string {
  const message = Object.hasOwn(messages, issue.type) ? messages[issue.type] : undefined;
  if (message === undefined) return issue.msg;
  if (typeof message === "function") return message(issue);
  return interpolate(message, issue.ctx ?? {});
}

function interpolate(message: string, ctx: Readonly<Record<string, unknown>>): string {
  return message.replace(/\{([^{}]+)\}/g, (whole, key: string) => (Object.hasOwn(ctx, key) ? `${ctx[key]}` : whole));
}
