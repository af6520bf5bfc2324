import { type Issue, type IssueType, issueType, type Messages, shorten, showLoc, translate } from "../issues.js";
import { ExactNumber } from "../json/exact-number.js";

/** What a parser or a writer returns once it has recorded why it failed. */
export const FAILED: unique symbol = Symbol("failed");
export type Failed = typeof FAILED;

/** How closely an input matched, by which a union picks its member. */
export const EXACT = 2;
/** Not the kind's own type, but one that strict mode accepts: a date as text in JSON. */
export const STRICT = 1;
/** Converted: `"5"` to an int. */
export const LAX = 0;

export interface RunOptions {
  readonly depth?: number | undefined;
  readonly issues?: number | undefined;
  readonly messages?: Messages | undefined;
  readonly context?: unknown;
}

export const DEFAULT_DEPTH = 200;
export const DEFAULT_ISSUES = 100;

interface Path {
  readonly key: string | number;
  readonly rest: Path | undefined;
}

/** An issue whose location is still being built. Each enclosing structure puts its key in front, so a valid input pays for no path. */
export interface RawIssue {
  readonly issueType: IssueType<never>;
  readonly ctx: object | undefined;
  input: unknown;
  path: Path | undefined;
}

const TOO_DEEP = issueType<{ max_depth: number }>(
  "recursion_loop",
  ({ max_depth }) => `Input is nested more than ${max_depth} levels deep, or refers to itself`,
);
/** A mistake in the program. It becomes a `TypeError` once the field's place is known. */
const MISUSE = issueType<{ subject: string; what: string }>("misuse", ({ what }) => what);

/** The state of one validation. */
export class Run {
  readonly rawIssues: RawIssue[] = [];
  /** Structures stop once `rawIssues` is this long. */
  stopAt: number;
  /** Set by a fatal issue, after which a union tries no other member. */
  halted = false;
  depth = 0;
  readonly maxDepth: number;
  readonly maxIssues: number;
  exactness = EXACT;
  /** How many fields the input set, or -1 while it has held no object. */
  fieldsSet = -1;
  /** How many unions are trying members right now. */
  trials = 0;
  /** What each union made of each input object. */
  memo: Map<unknown, Map<unknown, unknown>> | undefined = undefined;
  /** The number that sets have given to each object's content. Dropped when a validator may have changed an object. */
  contentNumbers: Map<unknown, number> | undefined = undefined;
  /** Whether the input holds an `ExactNumber`. */
  hasExactNumbers = false;
  /** Set while a default is converted, since a default need not meet its field's bounds and lengths. */
  skipsLimits = false;
  /** Set while a value that has been validated is checked again: its text is then neither limited nor normalised. */
  keepsText = false;
  /** Whether a decoded custom value is replaced by a copy, made through its wire form. */
  remakesCustom = false;
  /** Set by `parseJson`. Pydantic has a JSON mode for that, while FastAPI validates a body as Python data. */
  isJsonMode = false;
  messages: Messages | undefined;
  /** The last argument of each validator. */
  readonly context: unknown;

  constructor(options?: RunOptions) {
    this.maxDepth = options?.depth ?? DEFAULT_DEPTH;
    this.maxIssues = options?.issues ?? DEFAULT_ISSUES;
    this.stopAt = this.maxIssues;
    this.messages = options?.messages;
    this.context = options?.context;
  }

  fail(issueType: IssueType, input: unknown): Failed;
  fail<Ctx extends object>(issueType: IssueType<Ctx>, input: unknown, ctx: Ctx): Failed;
  fail(issueType: IssueType<never>, input: unknown, ctx?: object): Failed {
    this.rawIssues.push({ issueType, ctx, input, path: undefined });
    return FAILED;
  }

  tooDeep(): Failed {
    this.halt();
    return this.fail(TOO_DEEP, null, { max_depth: this.maxDepth });
  }

  /** A validator gave no value for a field that needs one. */
  missingReturn(): Failed {
    return this.misuse("validator", "returned nothing. Return the value, or use check to only test it.");
  }

  /** A validator returned a promise. */
  returnedPromise(promise: PromiseLike<unknown>): Failed {
    promise.then(undefined, () => {});
    return this.misuse(
      "validator",
      "returned a promise. Validation is synchronous: work that waits belongs in a dependency.",
    );
  }

  /** Ends the run with the `TypeError` "The `subject` of the field `what`". */
  misuse(subject: string, what: string): Failed {
    this.halt();
    return this.fail(MISUSE, null, { subject, what });
  }

  private halt(): void {
    this.halted = true;
    this.stopAt = 0;
  }

  /** Records that the match was no closer than `exactness`. */
  floor(exactness: number): void {
    if (exactness < this.exactness) this.exactness = exactness;
  }

  countFields(count: number): void {
    this.fieldsSet = Math.max(this.fieldsSet, 0) + count;
  }

  /** Puts `key` in front of the issues found since `mark`, and returns the next mark. */
  locate(mark: number, key: string | number): number {
    const { rawIssues } = this;
    for (let index = mark; index < rawIssues.length; index++) {
      const raw = rawIssues[index] as RawIssue;
      raw.path = { key, rest: raw.path };
    }
    return rawIssues.length;
  }

  /** Keeps the issues found since `mark` from echoing their input. */
  mask(mark: number): Failed {
    for (const raw of this.rawIssues.slice(mark)) raw.input = null;
    return FAILED;
  }

  issues(): Issue[] {
    const misuse = this.halted && this.rawIssues.find((raw) => raw.issueType === MISUSE);
    if (misuse) {
      const { loc, msg, ctx } = toIssue(misuse, undefined);
      throw new TypeError(`The ${ctx?.subject} of ${loc.length > 0 ? showLoc(loc) : "the value"} ${msg}`);
    }
    return this.rawIssues.slice(0, this.maxIssues).map((raw) => toIssue(raw, this.messages));
  }
}

/** A run that checks only a value's kinds, since a validator or a default may have taken it past its limits. */
export const rechecking = (): Run => Object.assign(new Run(), { skipsLimits: true, keepsText: true });

function toIssue({ issueType, ctx, input, path }: RawIssue, messages: Messages | undefined): Issue {
  const loc: Issue["loc"] = [];
  for (let step = path; step; step = step.rest) loc.push(typeof step.key === "string" ? shorten(step.key) : step.key);
  const msg = typeof issueType.message === "string" ? issueType.message : issueType.message(ctx as never);
  const issue: Issue = { type: issueType.type, loc, msg, input: echo(input) };
  if (ctx) issue.ctx = { ...ctx };
  if (messages) issue.msg = translate(issue, messages);
  return issue;
}

function echo(input: unknown): Issue["input"] {
  if (typeof input === "boolean") return input;
  if (typeof input === "string") return shorten(input);
  if (typeof input === "number") return Number.isFinite(input) ? input + 0 : `${input}`;
  if (typeof input === "bigint" && Number.isSafeInteger(Number(input))) return Number(input);
  return typeof input === "bigint" || input instanceof ExactNumber ? shorten(`${input}`) : null;
}
