// The rules for parsing an object, as ordinary functions. `parser.ts` calls them from generated code or from a loop.
import { masked, parserOf, withStrict, withStrings } from "../../../compiler/compile.js";
import { defaultOf } from "../../../compiler/defaults.js";
import { mayBeSecret } from "../../../compiler/graph.js";
import type { Member, Mode, Parser } from "../../../compiler/node.js";
import { FAILED, type Failed, type Run, STRICT } from "../../../compiler/run.js";
import { issueType, MISSING } from "../../../issues.js";
import { clone, type Entries, fieldOfInstance, isPlainObject, readField, setOwn } from "../../../values.js";
import { parseAny } from "../../scalars/unknown.js";
import { attempt, type Validator } from "../../wrappers/validator.js";
import { attachMetadata, metadataOf } from "./instance.js";
import { keySourceOf, keysOf, reservedKeys, type Shape } from "./members.js";
import { isInherited, type Property } from "./properties.js";

/** How one field is parsed. A rule that does not apply is undefined, and then costs nothing. */
export interface FieldRules extends Property {
  /** The input's keys to try, in order. */
  readonly keys: readonly string[];
  readonly parse: Parser;
  /** The default, or `FAILED`, for a field that the input lacks. An optional field has no such rule. */
  readonly whenAbsent: ((run: Run) => unknown) | undefined;
  /** What to remember of a default that was filled in, to tell later whether the field has changed. */
  readonly snapshot: ((value: unknown) => unknown) | undefined;
  /** Runs last, on a valid value, a default, `undefined` or `FAILED`. `earlier` holds the valid fields before it. */
  readonly validate: ((value: unknown, raw: unknown, run: Run, earlier: Entries | undefined) => unknown) | undefined;
  /** The key in the `loc` of its issues. */
  readonly locationIn: (input: object) => string;
}

export interface ParseRules {
  readonly shape: Shape;
  readonly fields: readonly FieldRules[];
  /** How many of the first fields are stored without a test for `undefined`. */
  readonly alwaysStored: number;
  readonly extras: ((input: object, run: Run) => Entries | undefined) | undefined;
  /** Tells a union how well the input matched, given how many fields it set. */
  readonly score: (run: Run, count: number, extras: Entries | undefined) => void;
  /** The model's `after` validator. Returns the values to keep. */
  readonly after: ((values: Entries, input: object, run: Run) => Entries | Failed) | undefined;
}

const EXTRA_FORBIDDEN = issueType("extra_forbidden", "Extra inputs are not permitted");

/** What may hold keys that are not fields. A row of an ORM has none: its other properties are its own business. */
export function extrasSource(input: object): Entries | undefined {
  if (isPlainObject(input)) return input;
  return fieldOfInstance(input) && metadataOf(input)?.extras;
}

/** The step that rejects or collects the keys that are not fields. It sets the location of its own issues. */
function extrasStep(shape: Shape, mode: Mode) {
  const keyLists = shape.members.map((member) => keysOf(member, keySourceOf(mode), shape.populateByName));
  // A field is read from the first of its keys that the input has. Any later one is an extra, except in a row.
  const fields = keyLists.flatMap((keys) => (mode.readsRows ? keys : keys.slice(0, 1)));
  const choices = keyLists.filter((keys) => keys.length > 1);
  const isChosen = (key: string, source: Entries) =>
    choices.some((keys) => keys.find((each) => readField(source, each) !== undefined) === key);
  // Computed fields are in every dump, and a dump must parse back.
  const known =
    shape.extra === "allow" ? reservedKeys(shape) : new Set([...fields, ...shape.computed.map((m) => m.outputKey)]);
  const secrets = new Set(
    shape.members
      .flatMap((m) => (mayBeSecret(m.field.node) ? [m.name, ...m.inputKeys, m.outputKey] : []))
      .map((key) => key.toLowerCase()),
  );
  return (input: object, run: Run): Entries | undefined => {
    const source = extrasSource(input) ?? {};
    let extras: Entries | undefined;
    for (const key of Object.keys(source)) {
      if (known.has(key) || source[key] === undefined || isChosen(key, source)) continue;
      const mark = run.rawIssues.length;
      const echoed = secrets.has(key.toLowerCase()) ? null : source[key];
      const value = shape.extra === "allow" ? parseAny(source[key], run) : run.fail(EXTRA_FORBIDDEN, echoed);
      extras ??= {};
      if (value !== FAILED) setOwn(extras, key, value);
      else if (run.locate(mark, key) >= run.stopAt) break;
    }
    return extras;
  };
}

export const failMissing = (run: Run): Failed => run.fail(MISSING, null);

function fieldValidator({ name, field }: Member, { validators }: Shape): FieldRules["validate"] {
  const validator = validators && Object.hasOwn(validators, name) ? validators[name] : undefined;
  const needsValue = !field.optional;
  if (!validator) {
    if (!needsValue || !field.node.isTransformed) return undefined;
    return (value, raw, run) => (value === undefined && raw !== undefined ? run.missingReturn() : value);
  }
  const call = mayBeSecret(field.node) ? masked(attempt) : attempt;
  return (value, raw, run, earlier) => {
    const isValid = value !== FAILED && value !== undefined;
    const result = isValid ? call(raw === undefined ? value : raw, run, validator, value, earlier) : value;
    return result === undefined && needsValue ? run.missingReturn() : result;
  };
}

function fieldRules(member: Member, shape: Shape, mode: Mode): FieldRules {
  const { name, field } = member;
  const keys = keysOf(member, keySourceOf(mode), shape.populateByName);
  const [first = name] = keys;
  const fallback = defaultOf(field);
  return {
    name,
    isInherited: isInherited(name),
    keys,
    parse: parserOf(field.node, mode),
    whenAbsent: fallback?.make ?? (field.optional ? undefined : failMissing),
    snapshot: fallback && (fallback.varies || fallback.isOpaque ? clone : fallback.peek),
    validate: fieldValidator(member, shape),
    locationIn:
      keys.length === 1 ? () => first : (input) => keys.find((key) => readField(input, key) !== undefined) ?? first,
  };
}

const modelValidator =
  (after: Validator): ParseRules["after"] =>
  (values, input, run) => {
    const changed = attempt(input, run, after, values);
    return changed === FAILED || (typeof changed === "object" && changed !== null) ? (changed as Entries) : values;
  };

export function parseRules(shape: Shape, outer: Mode): ParseRules {
  const { members, type, extra } = shape;
  // A model has settings of its own, while a plain object is part of what holds it.
  const mode = withStrict(type ? withStrings(outer, shape.strings) : outer, shape.strict ?? (!type && outer.strict));
  const firstOptional = members.findIndex(({ field }) => field.optional);
  const checksExtras = extra === "allow" || (extra === "forbid" && mode.source !== "decoded");
  return {
    shape,
    fields: members.map((member) => fieldRules(member, shape, mode)),
    alwaysStored: shape.validators ? 0 : firstOptional < 0 ? members.length : firstOptional,
    extras: checksExtras ? extrasStep(shape, mode) : undefined,
    score(run, count, extras) {
      // As in Pydantic, a field that is set weighs as much as two extras.
      run.countFields(count * 2 + (extras ? Object.keys(extras).length : 0));
      if (type) run.floor(STRICT);
    },
    after: shape.after && modelValidator(shape.after),
  };
}

/** The result of a `t.object`. */
export function plainObject(values: Entries, filled: Entries | undefined, extras: Entries | undefined): Entries {
  const object = extras ? { ...values, ...extras } : values;
  if (filled) attachMetadata(object, { filled, extras: undefined });
  return object;
}
