import { build, type Code, entry, js, local, ref } from "../../../compiler/code.js";
import { masked, modeOf, parserOf } from "../../../compiler/compile.js";
import { defaultOf } from "../../../compiler/defaults.js";
import { mayBeSecret } from "../../../compiler/graph.js";
import type { Member, Mode, Node, Parser } from "../../../compiler/node.js";
import { FAILED, type Run, STRICT } from "../../../compiler/run.js";
import { locateIssues, nested } from "../../../compiler/structure.js";
import { issueType, MISSING } from "../../../issues.js";
import { clone, type Entries, fieldOfInstance, isPlainObject, setOwn } from "../../../values.js";
import { parseAny } from "../../scalars/unknown.js";
import { attempt, changingFirst, runsValidators } from "../../wrappers/validator.js";
import { attachMetadata, CHECKED, type Checked, metadataOf, parsedFillOf } from "./instance.js";
import { keysOf, read, requireFields, reservedKeys, type Shape, store } from "./members.js";

const EXTRA_FORBIDDEN = issueType("extra_forbidden", "Extra inputs are not permitted");

/** What may hold keys that are not fields. A row of an ORM has none: its other properties are its own business. */
export function extrasSource(input: object): Entries | undefined {
  if (isPlainObject(input)) return input;
  return fieldOfInstance(input) && metadataOf(input)?.extras;
}

/** The step that rejects or collects the keys that are not fields. It sets the location of its own issues. */
function extrasStep(shape: Shape, mode: Mode) {
  const fields = new Set(shape.members.flatMap((member) => keysOf(member, mode.source, shape.populateByName)));
  // Computed fields are in every dump, and a dump must parse back.
  const known =
    shape.extra === "allow" ? reservedKeys(shape) : new Set([...fields, ...shape.computed.map((m) => m.outputKey)]);
  const secrets = new Set(
    shape.members
      .flatMap((m) => (mayBeSecret(m.field.node) ? [m.name, m.inputKey, m.outputKey] : []))
      .map((key) => key.toLowerCase()),
  );
  return (input: object, run: Run): Entries | undefined => {
    const source = extrasSource(input) ?? {};
    let extras: Entries | undefined;
    for (const key of Object.keys(source)) {
      if (known.has(key) || source[key] === undefined) continue;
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

function whenAbsent({ name, field }: Member, value: Code): Code {
  const fallback = defaultOf(field);
  if (!fallback) return field.optional ? js`` : js`${value} = run.fail(${ref(MISSING)}, null);`;
  const asFilled = fallback.varies || fallback.isOpaque ? js`${clone}(${value})` : js`${fallback.peek}()`;
  return js`${value} = ${fallback.make}(); ${store(js`(filled ??= {})`, name, asFilled)}`;
}

function memberStep(member: Member, value: Code, shape: Shape, mode: Mode): Code {
  const { name, field } = member;
  const keys = keysOf(member, mode.source, shape.populateByName);
  const { validators } = shape;
  const validator = validators && Object.hasOwn(validators, name) && validators[name];
  const call = mayBeSecret(field.node) ? masked(attempt) : attempt;
  const mayReturnNothing = !field.optional && (Boolean(validator) || field.node.isTransformed === true);
  const [first = name, second] = keys;
  return js`
    ${read(js`raw`, keys)}
    if (raw === undefined) { ${whenAbsent(member, value)} }
    else { count++; ${value} = ${parserOf(field.node, mode)}(raw, run); }
    ${
      validator &&
      js`if (${value} !== ${FAILED} && ${value} !== undefined) {
        ${value} = ${call}(raw === undefined ? ${value} : raw, run, ${validator}, ${value}, earlier);
      }`
    }
    ${mayReturnNothing && js`if (${value} === undefined ${!validator && js`&& raw !== undefined`}) ${value} = run.missingReturn();`}
    if (${value} === ${FAILED}) {
      ${locateIssues(second === undefined ? first : js`raw === undefined || raw === input[${first}] ? ${first} : ${second}`)}
    }
    ${validators && js`else if (${value} !== undefined) ${store(js`earlier`, name, value)}`}`;
}

/** Declares `values`. Fields up to the first optional one go in the literal, which gives V8 the layout at once. */
function collect({ members, validators }: Shape): Code {
  const firstOptional = members.findIndex(({ field }) => field.optional);
  const certain = validators ? 0 : firstOptional < 0 ? members.length : firstOptional;
  const literal = members.slice(0, certain).map(({ name }, index) => entry(name, local(index)));
  const rest = members.map(({ name }, index) => {
    return index >= certain && js`if (${local(index)} !== undefined) ${store(js`values`, name, local(index))}`;
  });
  return js`let values = { ${literal} }; ${rest}`;
}

function plainObject(values: Entries, filled: Entries | undefined, extras: Entries | undefined): Entries {
  const object = extras ? { ...values, ...extras } : values;
  if (filled) attachMetadata(object, { filled, extras: undefined });
  return object;
}

/** Parses to a plain object, or for a model to a `Checked` that `finish` is given. */
function compile(shape: Shape, outer: Mode, finish: (checked: Code) => Code): Parser {
  // A model has settings of its own, while a plain object is part of what holds it.
  const mode = modeOf(outer.source, outer.source !== "decoded" && (shape.strict ?? (!shape.type && outer.strict)));
  const { members, after } = shape;
  const checksExtras = shape.extra === "allow" || (shape.extra === "forbid" && mode.source !== "decoded");
  const metadata = js`filled === undefined && extras === undefined ? undefined : { filled, extras }`;
  // In a union, as in Pydantic, a field that is set weighs as much as two extras.
  return build(js`function parseObject(input, run) {
    ${requireFields(shape)}
    let raw, filled, extras, count = 0 ${members.map((_, index) => js`, ${local(index)}`)};
    ${shape.validators && js`const earlier = {};`}
    ${nested(js`
      ${members.map((member, index) => memberStep(member, local(index), shape, mode))}
      ${checksExtras && js`extras = ${extrasStep(shape, mode)}(input, run); mark = run.rawIssues.length;`}`)}
    if (run.trials !== 0) {
      run.countFields(count * 2 ${checksExtras && js`+ Object.keys(extras ?? {}).length`});
      ${shape.type && js`run.floor(${STRICT});`}
    }
    ${collect(shape)}
    ${
      after &&
      js`const changed = ${attempt}(input, run, ${after}, values);
      if (changed === ${FAILED}) return changed;
      if (typeof changed === "object" && changed !== null) values = changed;`
    }
    return ${shape.type ? finish(js`${CHECKED}, ${parsedFillOf(shape)}, values, ${metadata}`) : js`${plainObject}(values, filled, extras)`};
  }`);
}

function withValidators(shape: Shape, node: Node, mode: Mode, finish: (checked: Code) => Code): Parser {
  if (!runsValidators(mode)) return compile({ ...shape, validators: undefined, after: undefined }, mode, finish);
  const parse = compile(shape, mode, finish);
  return shape.before ? changingFirst(shape.before, parse, node) : parse;
}

export function objectParser(shape: Shape, node: Node, mode: Mode): Parser {
  const { type } = shape;
  const parse = withValidators(shape, node, mode, (checked) => js`new ${ref(type)}(${checked})`);
  if (!type || (mode.source === "json" && !shape.before)) return parse;
  // An instance has been validated, and a validator that transforms must not run on it again.
  return build(js`function parseModel(input, run) {
    return input instanceof ${ref(type)} ? input : ${parse}(input, run);
  }`);
}

/** Parses a constructor's argument. */
export const constructorParser = (shape: Shape, node: Node) =>
  withValidators(shape, node, modeOf("code"), (checked) => js`[${checked}]`) as Parser<Checked>;
