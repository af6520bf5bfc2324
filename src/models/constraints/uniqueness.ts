import { FAILED, type Failed, type Run } from "../compiler/run.js";
import { issueType } from "../issues.js";
import { Secret } from "../secret.js";
import { contentsOf, fieldOfInstance, isPlainObject } from "../values.js";

/** V8 hashes a bigint by its lowest 64 bits alone: 20,000 that share them take seconds to put in a `Set`. */
const MAX_ALIKE = 256;
const LOW_BITS = 2n ** 64n - 1n;
const TOO_ALIKE = issueType<{ max_alike: number }>(
  "set_items_too_alike",
  ({ max_alike }) => `Set should have at most ${max_alike} integers that share their lowest 64 bits`,
);

/** V8 hashes text of twice this length by its length alone, so longer content is numbered in parts. */
const MAX_KEY_LENGTH = 8192;

/**
 * Gives equal data the same number, so that a set can drop repeated objects without comparing each pair. All sets of
 * a run share one, or each would walk again what the sets inside it have walked.
 */
class Numbering {
  /** Values that equal only themselves. The numbers of other objects are cached in `run.contentNumbers`. */
  private readonly byIdentity = new Map<unknown, number>();
  private readonly byContent = new Map<string, number>();
  private count = 0;

  constructor(private readonly run: Run) {}

  of(value: unknown, depth = 0): number | Failed {
    if (typeof value === "bigint") return this.numberOf(`bigint ${value.toString(16)}`);
    if (typeof value === "string" && value.length > MAX_KEY_LENGTH) return this.numberOf(`text ${value}`);
    const isObject = typeof value === "object" && value !== null;
    const known = (isObject ? this.run.contentNumbers?.get(value) : undefined) ?? this.byIdentity.get(value);
    if (known !== undefined) return known;
    if (depth > this.run.maxDepth) return this.run.tooDeep();
    const content = this.contentOf(value, depth);
    if (content === FAILED) return FAILED;
    if (content === undefined) {
      this.byIdentity.set(value, this.count);
      return this.count++;
    }
    const number = this.numberOf(content);
    this.run.contentNumbers ??= new Map();
    this.run.contentNumbers.set(value, number);
    return number;
  }

  private numberOf(content: string): number {
    if (content.length > MAX_KEY_LENGTH) {
      const parts: number[] = [];
      for (let at = 0; at < content.length; at += MAX_KEY_LENGTH)
        parts.push(this.numberOf(content.slice(at, at + MAX_KEY_LENGTH)));
      return this.numberOf(`parts ${parts}`);
    }
    if (!this.byContent.has(content)) this.byContent.set(content, this.count++);
    return this.byContent.get(content) as number;
  }

  /** Undefined for what equals only itself: a primitive, or an instance of a class that is not a model. */
  private contentOf(value: unknown, depth: number): string | undefined | Failed {
    if (typeof value !== "object" || value === null) return undefined;
    if (value instanceof Date) return `date ${value.getTime()}`;
    if (value instanceof Uint8Array) return `bytes ${value}`;
    if (value instanceof Secret) return `secret ${value.reveal()}`;
    const isList = Array.isArray(value) || value instanceof Set;
    if (!isList && !isPlainObject(value) && !fieldOfInstance(value)) return undefined;
    const entries = isList ? {} : contentsOf(value);
    const keys = isList ? undefined : Object.keys(entries).sort();
    const numbers: number[] = [];
    for (const part of keys?.map((key) => entries[key]) ?? (value as unknown[])) {
      const number = this.of(part, depth + 1);
      if (number === FAILED) return FAILED;
      numbers.push(number);
    }
    if (value instanceof Set) return `set ${numbers.sort()}`;
    return keys ? `${String(this.of(fieldOfInstance(value)))} ${JSON.stringify(keys)} ${numbers}` : `${numbers}`;
  }
}

const numberings = new WeakMap<Run, Numbering>();

function numberingOf(run: Run): Numbering {
  if (!numberings.has(run)) numberings.set(run, new Numbering(run));
  return numberings.get(run) as Numbering;
}

/** Decides which items go into one set, where `Set` alone would get it wrong. */
export class UniqueItems {
  private objects: { numbering: Numbering; seen: Set<number> } | undefined;
  private alike: Map<bigint, number> | undefined;

  constructor(private readonly run: Run) {}

  admits(item: unknown, items: ReadonlySet<unknown>): boolean | Failed {
    if (typeof item === "bigint" && !items.has(item)) {
      const low = (item < 0n ? -item : item) & LOW_BITS;
      this.alike ??= new Map();
      const count = (this.alike.get(low) ?? 0) + 1;
      this.alike.set(low, count);
      return count <= MAX_ALIKE || this.run.fail(TOO_ALIKE, item, { max_alike: MAX_ALIKE });
    }
    if (typeof item !== "object" || item === null) return true;
    this.objects ??= { numbering: numberingOf(this.run), seen: new Set() };
    const { numbering, seen } = this.objects;
    const number = numbering.of(item);
    if (number === FAILED) return FAILED;
    const isNew = !seen.has(number);
    seen.add(number);
    return isNew;
  }
}
