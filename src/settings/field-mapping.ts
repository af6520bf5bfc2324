import { alternatives, nodesUnder } from "../models/compiler/graph.js";
import type { Member, Node } from "../models/compiler/node.js";
import { FAILED, type Run } from "../models/compiler/run.js";
import type { Issue } from "../models/issues.js";
import { JsonError, readJson } from "../models/json/read.js";
import { snakeCase } from "../models/kinds/structures/object/members.js";
import { type Entries, isPlainObject, readField, setOwn } from "../models/values.js";
import type { Variables } from "./sources.js";

const membersOf = (nodes: readonly Node[]) => nodes.flatMap(alternatives).flatMap(({ members }) => members ?? []);

const aliasOf = ({ field: { meta } }: Member) => meta.validationAlias ?? meta.alias;

const variableNameOf = (member: Member) => (aliasOf(member) ?? snakeCase(member.name)).toUpperCase();

const isStructure = ({ shape }: Node) => shape === "list" || shape === "object" || shape === "record";

/** `over` on top of `under`, key by key where both are objects. */
function deepMerge(under: unknown, over: unknown): unknown {
  if (!isPlainObject(under) || !isPlainObject(over)) return over === undefined ? under : over;
  const merged = { ...under };
  for (const [key, value] of Object.entries(over)) setOwn(merged, key, deepMerge(readField(under, key), value));
  return merged;
}

/** A record's keys are part of a variable's value, and may be as secret: only keys that the schema declares are shown. */
function redactLocation(keys: Issue["loc"], root: Node): Issue["loc"] {
  const nodes = [...nodesUnder(root)];
  if (!nodes.some(({ shape }) => shape === "record")) return keys;
  const declared = new Set<unknown>(["[key]", ...membersOf(nodes).map(({ inputKey }) => inputKey)]);
  for (const node of nodes) for (const word of [node.label(), ...(node.choices ?? [])]) declared.add(word);
  return keys.map((key) => (typeof key === "number" || declared.has(key) ? key : "…"));
}

/** Makes a model's input out of variables, and finds the variable behind each issue. */
export class FieldMapper {
  /** The text of each variable that was used. */
  readonly used = new Map<string, string>();
  /** The variables that should have held JSON. */
  readonly notJson = new Set<string>();
  private input: unknown = {};

  constructor(
    private readonly root: Node,
    private readonly prefix: string,
    private readonly delimiter: string | undefined,
    private readonly run: Run,
  ) {}

  /** Adds a source, which wins over those before it, and returns the input so far. */
  add(variables: Variables): Entries {
    const values: Entries = {};
    for (const member of membersOf([this.root])) {
      const value = this.read(this.topName(member), [member.field.node], variables);
      if (value !== undefined) setOwn(values, member.inputKey, value);
    }
    this.input = deepMerge(this.input, values);
    return this.input as Entries;
  }

  /** Whether a field, or a part of one, is read from this variable. */
  reads(variable: string): boolean {
    return membersOf([this.root]).some((member) => this.isUnder(variable, this.topName(member)));
  }

  /** An alias is a variable's whole name, as in Pydantic. */
  private topName(member: Member): string {
    return (aliasOf(member) === undefined ? this.prefix : "") + variableNameOf(member);
  }

  private isUnder(variable: string, name: string): boolean {
    return variable === name || variable.startsWith(name + this.delimiter);
  }

  private read(name: string, nodes: readonly Node[], variables: Variables): unknown {
    const text = variables.get(name)?.();
    if (text !== undefined) this.used.set(name, text);
    const kinds = nodes.flatMap(alternatives);
    if (!kinds.some(isStructure)) return text;
    const whole = text === undefined ? undefined : this.fromJson(name, text, kinds.every(isStructure));
    return deepMerge(whole, this.readParts(name, kinds, variables));
  }

  /** Text that is no JSON structure goes on as it is: a `before` validator or a union's scalar may accept it. */
  private fromJson(name: string, text: string, mustBe: boolean): unknown {
    try {
      const value = readJson(text, this.run, true);
      if (value === FAILED) this.run.locate(this.run.rawIssues.length - 1, name);
      if (typeof value === "object") return value;
    } catch (error) {
      if (!(error instanceof JsonError)) throw error;
    }
    if (mustBe) this.notJson.add(name);
    return text;
  }

  /** What the variables under `name`, such as `NAME__HOST`, hold. */
  private readParts(name: string, kinds: readonly Node[], variables: Variables): Entries | undefined {
    if (!this.delimiter) return undefined;
    const start = name + this.delimiter;
    const below = [...variables.keys()].filter((variable) => variable.startsWith(start));
    if (below.length === 0) return undefined;
    const parts: Entries = {};
    const add = (key: string, variable: string, nodes: Node[]) => {
      const value = this.read(variable, nodes, variables);
      if (value !== undefined) setOwn(parts, key, value);
    };
    const members = membersOf(kinds);
    for (const member of members) {
      const sameKey = members.filter(({ inputKey }) => inputKey === member.inputKey);
      add(
        member.inputKey,
        start + variableNameOf(member),
        sameKey.map(({ field }) => field.node),
      );
    }
    const items = kinds.flatMap(({ shape, item }) => (shape === "record" && item ? [item] : []));
    const nests = items.flatMap(alternatives).some(isStructure);
    if (items.length > 0 || kinds.some(({ extra }) => extra === "allow" || extra === "forbid")) {
      for (const variable of below.filter(
        (other) => !members.some((member) => this.isUnder(other, start + variableNameOf(member))),
      )) {
        const [key = ""] = nests ? variable.slice(start.length).split(this.delimiter) : [variable.slice(start.length)];
        add(key.toLowerCase(), start + key, items);
      }
    }
    return Object.keys(parts).length > 0 ? parts : undefined;
  }

  /** An issue's location as a variable name, followed by the path inside that variable's JSON. */
  locate([first, ...rest]: Issue["loc"]): Issue["loc"] {
    const top = membersOf([this.root]).find(({ inputKey }) => inputKey === first);
    if (!top) return first === undefined ? [] : [first, ...rest];
    let name = this.topName(top);
    let nodes = [top.field.node];
    let inside: Issue["loc"] = [];
    for (const key of rest) {
      const member = membersOf(nodes).find(({ inputKey }) => inputKey === key);
      const nested = `${name}${this.delimiter}${member ? variableNameOf(member) : `${key}`.toUpperCase()}`;
      const isGiven = [...this.used.keys()].some((used) => this.isUnder(used, nested));
      if (this.delimiter && (isGiven || (member && !this.used.has(name)))) {
        name = nested;
        nodes = member ? [member.field.node] : nodes.flatMap(alternatives).flatMap(({ item }) => item ?? []);
        // What was skipped on the way here is a union's label for its member.
        inside = [];
      } else inside.push(key);
    }
    return [name, ...redactLocation(inside, top.field.node)];
  }
}
