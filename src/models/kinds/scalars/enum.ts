import { modeOf } from "../../compiler/compile.js";
import type { Mode, Parser } from "../../compiler/node.js";
import { FAILED, LAX, Run } from "../../compiler/run.js";
import { scalar } from "../../compiler/scalar.js";
import { type IssueType, issueType } from "../../issues.js";
import { checkSchemaOptions } from "../../options.js";
import type { JsonSchema, Schema, SchemaOptions, WithAliasList } from "../../types.js";
import { toInt, toNumber } from "./number.js";

/** A value that `t.literal` can hold. */
export type Literal = string | number | boolean | null;

/** The options of `t.enum`. */
export interface EnumOptions extends SchemaOptions {
  /** Its name in JSON Schema and OpenAPI, so that a generated client has one type for it. Without one, it is inlined. */
  name?: string;
}

const expecting = ({ expected }: { expected: string }) => `Input should be ${expected}`;
const LITERAL_ERROR = issueType("literal_error", expecting);
const ENUM = issueType("enum", expecting);

/** A value as Pydantic's messages spell it. */
export function spell(value: unknown): string {
  if (typeof value === "boolean") return value ? "True" : "False";
  if (typeof value !== "string") return value === null ? "None" : `${value}`;
  const escaped = JSON.stringify(value).slice(1, -1).replaceAll('\\"', '"');
  return value.includes("'") && !value.includes('"') ? `"${escaped}"` : `'${escaped.replaceAll("'", "\\'")}'`;
}

export function formatChoices(values: readonly unknown[]): string {
  const spelled = values.map(spell);
  return spelled.length > 1 ? `${spelled.slice(0, -1).join(", ")} or ${spelled.at(-1)}` : `${spelled[0]}`;
}

function describe(values: readonly Literal[], asConst: boolean): JsonSchema {
  const typeOf = (value: Literal) => (value === null ? "null" : Number.isInteger(value) ? "integer" : typeof value);
  const types = new Set(values.map(typeOf));
  if (types.has("number")) types.delete("integer");
  return { type: types.size === 1 ? [...types][0] : undefined, ...(asConst ? { const: values[0] } : { enum: values }) };
}

function choice<T>(
  issue: IssueType<{ expected: string }>,
  values: readonly Literal[],
  options: WithAliasList<EnumOptions>,
): Schema<T> {
  const isEnum = issue === ENUM;
  if (values.length === 0) throw new TypeError(`t.${isEnum ? "enum" : "literal"} needs at least one value.`);
  const members = new Set<unknown>(values);
  const hasNumbers = values.some((value) => typeof value === "number");
  const hasFractions = values.some((value) => typeof value === "number" && !Number.isInteger(value));
  const convert = (input: unknown, mode: Mode): unknown => {
    // Text has no numbers or booleans of its own, so there a member is known by its spelling.
    const spelled = mode.source === "text" ? values.find((value) => `${value}` === input) : undefined;
    if (spelled !== undefined || mode.strict) return spelled;
    // As in Python, where `True == 1`.
    if (typeof input === "boolean") return Number(input);
    if (!isEnum || !hasNumbers) return input === 0 || input === 1 ? Boolean(input) : undefined;
    const number = (hasFractions ? toNumber : toInt)(input, new Run(), modeOf("value"));
    return number === FAILED ? undefined : number;
  };
  const parser = (mode: Mode): Parser<Literal> => {
    return (input, run) => {
      if (members.has(input)) return input as Literal;
      const converted = convert(input, mode);
      if (!members.has(converted)) return run.fail(issue, input, { expected: formatChoices(values) });
      run.floor(LAX);
      return converted as Literal;
    };
  };
  return scalar(options, {
    label: `${isEnum ? "enum" : "literal"}[${values.map(spell).join(",")}]`,
    choices: values,
    name: options.name,
    parser,
    write: (value, out) => (typeof value === "string" ? out.string(value) : out.ascii(`${value}`)),
    describe: () => describe(values, !isEnum && values.length === 1),
  }) as Schema<unknown> as Schema<T>;
}

/**
 * Exactly one of these values.
 *
 * @example
 * t.literal("cat").parse("cat"); // "cat"
 */
export function literal<const V extends Literal>(
  values: V | readonly V[],
  options: WithAliasList<SchemaOptions> = {},
): Schema<V> {
  checkSchemaOptions("literal", options, "");
  return choice(LITERAL_ERROR, Array.isArray(values) ? [...values] : [values], options);
}

/**
 * A member of a list or of a TypeScript enum. A numeric member may also come as a string.
 *
 * @example
 * t.enum(["draft", "published"]).parse("draft"); // "draft"
 */
export function enumOf<const V extends readonly (string | number)[] | Readonly<Record<string, string | number>>>(
  members: V,
  options: WithAliasList<EnumOptions> = {},
): Schema<V extends readonly (infer Member)[] ? Member : V[keyof V]> {
  checkSchemaOptions("enum", options, "name");
  if (Array.isArray(members)) return choice(ENUM, [...members], options);
  // A numeric TypeScript enum also maps each number back to its name.
  const byName = members as Record<string, string | number>;
  const isReverse = (key: string, value: string | number) =>
    typeof byName[value] === "number" && `${byName[value]}` === key;
  const values = Object.entries(byName).filter(([key, value]) => typeof value === "number" || !isReverse(key, value));
  return choice(ENUM, [...new Set(values.map(([, value]) => value))], options);
}
