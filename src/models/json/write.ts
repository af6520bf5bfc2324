import { writerOf } from "../compiler/compile.js";
import { type DumpPlan, planAt, planAtIndex, selects, selectsByIndex } from "../compiler/dump-plan.js";
import { COMMA, LIST, OBJECT, type Output } from "../compiler/output.js";
import { FAILED } from "../compiler/run.js";
import { issueType } from "../issues.js";
import { Secret } from "../secret.js";
import { excludedKeysOf, fieldOfInstance, hasScalarKeys, isThenable } from "../values.js";
import { writeInstant } from "./instant.js";

export const FINITE_NUMBER = issueType("finite_number", "Input should be a finite number");
const NOT_JSON = issueType<{ kind: string }>("json_type", ({ kind }) => `Input should be JSON data, not ${kind}`);

const utf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** Writes a value that has no schema: as `JSON.stringify` would, and also models, sets, maps, bigints and bytes. */
export function writeAny(value: unknown, out: Output, plan: DumpPlan): unknown {
  switch (typeof value) {
    case "string":
      return out.string(value);
    case "number":
      return Number.isFinite(value) ? out.number(value) : out.fail(FINITE_NUMBER, value);
    case "boolean":
    case "bigint":
      return out.ascii(`${value}`);
    case "object":
      return value === null ? out.ascii("null") : writeObject(value, out, plan);
    case "undefined":
      return out.ascii("null");
    default:
      return out.fail(NOT_JSON, null, { kind: `a ${typeof value}` });
  }
}

function writeObject(value: object, out: Output, plan: DumpPlan): unknown {
  if (Array.isArray(value)) return writeItems(value, out, plan, writeAny);
  if (Object.getPrototypeOf(value) !== Object.prototype) {
    const model = fieldOfInstance(value);
    if (model) return writerOf(model.node, plan)(value, out);
    if (value instanceof Secret) return writeSecret(value, out);
    if (value instanceof Set) return writeItems([...value], out, plan, writeAny);
    if (value instanceof Map) {
      if (hasScalarKeys(value)) return writeEntries(Object.fromEntries(value), out, plan);
      return out.fail(NOT_JSON, null, { kind: "a Map whose keys are not strings or numbers" });
    }
    if (value instanceof Uint8Array) return writeBytes(value, out);
    if (value instanceof Date) {
      return Number.isNaN(value.getTime())
        ? out.fail(NOT_JSON, null, { kind: "an invalid Date" })
        : writeInstant(value, out);
    }
    if (isThenable(value)) return out.fail(NOT_JSON, null, { kind: "a promise: await it" });
    if (Symbol.asyncIterator in value) return out.fail(NOT_JSON, null, { kind: "a stream" });
    if (Symbol.iterator in value && "next" in value)
      return out.fail(NOT_JSON, null, { kind: "an iterator: spread it" });
    if (Symbol.toStringTag in value && (value instanceof Blob || value instanceof ArrayBuffer)) {
      return out.fail(NOT_JSON, null, { kind: "a Blob or a buffer: use reply.stream" });
    }
  }
  const { toJSON } = value as { toJSON?: unknown };
  if (typeof toJSON !== "function") return writeEntries(value, out, plan);
  const replacement: unknown = toJSON.call(value);
  if (replacement === value) return writeEntries(value, out, plan);
  return typeof replacement === "object" &&
    replacement !== null &&
    "toJSON" in replacement &&
    !(replacement instanceof Date)
    ? writeEntries(replacement, out, plan)
    : writeAny(replacement, out, plan);
}

export const writeSecret = (secret: Secret, out: Output): void =>
  out.string(out.revealsSecrets ? secret.reveal() : `${secret}`);

function writeBytes(bytes: Uint8Array, out: Output): unknown {
  try {
    return out.string(utf8.decode(bytes));
  } catch {
    return out.fail(NOT_JSON, null, { kind: 'bytes that are not UTF-8: declare t.bytes({ encoding: "base64" })' });
  }
}

export type WriteItem = (item: unknown, out: Output, plan: DumpPlan, index: number) => unknown;

/** Writes a list whose items may each have a plan, or a schema, of their own. */
export function writeItems(items: readonly unknown[], out: Output, plan: DumpPlan, write: WriteItem): unknown {
  if (out.depth >= out.maxDepth) return out.tooDeep();
  out.depth++;
  const start = out.at;
  const clean = out.rawIssues.length;
  let mark = clean;
  const byIndex = selects(plan) && selectsByIndex(plan);
  const shared = selects(plan) ? planAtIndex(plan) : plan;
  for (let index = 0; index < items.length; index++) {
    const inner = byIndex ? planAtIndex(plan, index, items.length) : shared;
    if (!inner) continue;
    out.byte(COMMA);
    if (write(items[index], out, inner, index) !== FAILED) continue;
    mark = out.locate(mark, index);
    if (mark >= out.stopAt) break;
  }
  out.depth--;
  return mark === clean ? out.close(start, LIST) : FAILED;
}

function writeEntries(source: object, out: Output, plan: DumpPlan): unknown {
  if (out.depth >= out.maxDepth) return out.tooDeep();
  out.depth++;
  const start = out.at;
  const result = appendEntries(source, Object.keys(source), out, plan);
  out.depth--;
  return result === FAILED ? FAILED : out.close(start, OBJECT);
}

/** Adds these keys of `source` to the object that is being written. */
export function appendEntries(source: object, keys: readonly string[], out: Output, plan: DumpPlan): unknown {
  const clean = out.rawIssues.length;
  let mark = clean;
  const excluded = excludedKeysOf(source);
  for (const key of keys) {
    const value = (source as Record<string, unknown>)[key];
    if (value === undefined || typeof value === "function" || excluded?.includes(key)) continue;
    const inner = planAt(plan, key);
    if (!inner) continue;
    out.key(key);
    if (writeAny(value, out, inner) !== FAILED) continue;
    mark = out.locate(mark, key);
    if (mark >= out.stopAt) break;
  }
  return mark === clean ? undefined : FAILED;
}
