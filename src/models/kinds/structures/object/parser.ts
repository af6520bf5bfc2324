// Two ways to run the rules of `parse-rules.ts`, step for step alike. A new rule goes there, not here.
import { type Code, entry, generate, js, local, ref } from "../../../compiler/code.js";
import { modeOf } from "../../../compiler/compile.js";
import type { Mode, Node, Parser } from "../../../compiler/node.js";
import { FAILED } from "../../../compiler/run.js";
import { parseCode } from "../../../compiler/shortcut.js";
import { locateIssues, nested } from "../../../compiler/structure.js";
import { type Entries, markExcluded } from "../../../values.js";
import { changingFirst, runsValidators } from "../../wrappers/validator.js";
import { CHECKED, type Checked, fillOf, listFillOf, parsedFillOf } from "./instance.js";
import { excludedNames, notAnObject, type Shape } from "./members.js";
import { type FieldRules, type ParseRules, parseRules, plainObject } from "./parse-rules.js";
import { isReadable, read, readCode, requireFieldsCode, store, storeCode } from "./properties.js";

/** What a model's parser returns: an instance, or for a constructor the `Checked` that fills one. */
type Result = "instance" | "arguments";

function fieldCode(field: FieldRules, value: Code, keepsEarlier: boolean): Code {
  const { name, whenAbsent, snapshot, validate } = field;
  return js`
    ${readCode(js`raw`, field.keys)}
    if (raw !== undefined) { count++; ${value} = ${parseCode(field.parse, js`raw`)}; }
    else {
      ${whenAbsent && js`${value} = ${whenAbsent}(run);`}
      ${snapshot && storeCode(js`(filled ??= {})`, name, js`${snapshot}(${value})`)}
    }
    ${validate && js`${value} = ${validate}(${value}, raw, run, earlier);`}
    if (${value} === ${FAILED}) { ${locateIssues(js`${field.locationIn}(input)`)} }
    ${keepsEarlier && js`else if (${value} !== undefined) ${storeCode(js`earlier`, name, value)}`}`;
}

/** Declares `values`. As many fields as possible go in the literal, which gives V8 the layout at once. */
function collectCode({ fields, alwaysStored }: ParseRules): Code {
  const literal = fields.slice(0, alwaysStored).map(({ name }, index) => entry(name, local(index)));
  const rest = fields.map(({ name }, index) => {
    return index >= alwaysStored && js`if (${local(index)} !== undefined) ${storeCode(js`values`, name, local(index))}`;
  });
  return js`let values = { ${literal} }; ${rest}`;
}

function resultCode(shape: Shape, result: Result): Code {
  if (!shape.type) return js`${plainObject}(values, filled, extras)`;
  const metadata = js`filled === undefined && extras === undefined ? undefined : { filled, extras }`;
  const checked = js`${CHECKED}, ${parsedFillOf(shape)}, values, ${metadata}`;
  return result === "instance" ? js`new ${ref(shape.type)}(${checked})` : js`[${checked}]`;
}

function parserCode(rules: ParseRules, result: Result): Code {
  const { shape, fields, extras, after } = rules;
  const keepsEarlier = shape.validators !== undefined;
  return js`function parseObject(input, run) {
    ${requireFieldsCode(shape)}
    let raw, filled, extras, count = 0 ${fields.map((_, index) => js`, ${local(index)}`)};
    const earlier = ${keepsEarlier ? js`{}` : js`undefined`};
    ${nested(js`
      ${fields.map((field, index) => fieldCode(field, local(index), keepsEarlier))}
      ${extras && js`extras = ${extras}(input, run); mark = run.rawIssues.length;`}`)}
    if (run.trials !== 0) ${rules.score}(run, count, extras);
    ${collectCode(rules)}
    ${after && js`if ((values = ${after}(values, input, run)) === ${FAILED}) return values;`}
    return ${resultCode(shape, result)};
  }`;
}

function collect({ fields, alwaysStored }: ParseRules, list: readonly unknown[]): Entries {
  const values: Entries = {};
  for (let index = 0; index < fields.length; index++) {
    if (index < alwaysStored || list[index] !== undefined) store(values, fields[index] as FieldRules, list[index]);
  }
  return values;
}

function closureParser(rules: ParseRules, result: Result): Parser {
  const { shape, fields, after } = rules;
  const type = shape.type as (new (...checked: Checked) => object) | undefined;
  const keepsEarlier = shape.validators !== undefined;
  // Unless `after` needs the values by name, an instance is filled straight from the list.
  const fill = after ? fillOf(shape) : listFillOf(shape);
  return (input, run) => {
    if (!isReadable(input, type)) return run.fail(notAnObject(shape), input);
    if (run.depth >= run.maxDepth) return run.tooDeep();
    run.depth++;
    const clean = run.rawIssues.length;
    const list = new Array<unknown>(fields.length);
    const earlier = keepsEarlier ? {} : undefined;
    let filled: Entries | undefined;
    let extras: Entries | undefined;
    let mark = clean;
    let count = 0;
    let index = 0;
    for (; index < fields.length; index++) {
      const field = fields[index] as FieldRules;
      const raw = read(input, field.keys);
      let value: unknown;
      if (raw !== undefined) {
        count++;
        value = field.parse(raw, run);
      } else {
        value = field.whenAbsent?.(run);
        if (field.snapshot) {
          filled ??= {};
          store(filled, field, field.snapshot(value));
        }
      }
      if (field.validate) value = field.validate(value, raw, run, earlier);
      if (value === FAILED) {
        mark = run.locate(mark, field.locationIn(input));
        if (mark >= run.stopAt) break;
      } else if (earlier && value !== undefined) store(earlier, field, value);
      list[index] = value;
    }
    if (rules.extras && index === fields.length) {
      extras = rules.extras(input, run);
      mark = run.rawIssues.length;
    }
    run.depth--;
    if (mark !== clean) return FAILED;
    if (run.trials !== 0) rules.score(run, count, extras);
    if (!type) return plainObject(collect(rules, list), filled, extras);
    const values = after ? after(collect(rules, list), input, run) : list;
    if (values === FAILED) return FAILED;
    const metadata = filled === undefined && extras === undefined ? undefined : { filled, extras };
    return result === "instance" ? new type(CHECKED, fill, values, metadata) : [CHECKED, fill, values, metadata];
  };
}

function fieldsParser(shape: Shape, mode: Mode, result: Result): Parser {
  const rules = parseRules(shape, mode);
  return generate<Parser>(() => parserCode(rules, result)) ?? closureParser(rules, result);
}

function withValidators(shape: Shape, node: Node, mode: Mode, result: Result): Parser {
  if (!runsValidators(mode)) return fieldsParser({ ...shape, validators: undefined, after: undefined }, mode, result);
  const parse = fieldsParser(shape, mode, result);
  return shape.before ? changingFirst(shape.before, parse, node) : parse;
}

function markingExcluded({ members }: Shape, parse: Parser): Parser {
  const names = excludedNames(members);
  if (!names) return parse;
  return (input, run) => {
    const value = parse(input, run);
    return value === FAILED ? FAILED : markExcluded(value as object, names);
  };
}

export function objectParser(shape: Shape, node: Node, mode: Mode): Parser {
  const { type } = shape;
  const parse = withValidators(shape, node, mode, "instance");
  if (!type) return markingExcluded(shape, parse);
  if (mode.source === "json" && !shape.before) return parse;
  // An instance has been validated, and a validator that transforms must not run on it again.
  const code = () => js`function parseModel(input, run) {
    return input instanceof ${ref(type)} ? input : ${parse}(input, run);
  }`;
  return generate<Parser>(code) ?? ((input, run) => (input instanceof type ? input : parse(input, run)));
}

/** Parses a constructor's argument. */
export const constructorParser = (shape: Shape, node: Node) =>
  withValidators(shape, node, modeOf("code"), "arguments") as Parser<Checked>;
