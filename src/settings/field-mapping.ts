import { alternatives, nodesUnder } from "../models/compiler/graph.js";
import type { Member, Node } from "../models/compiler/node.js";
import { FAILED, type Run } from "../models/compiler/run.js";
import type { Issue } from "../models/issues.js";
import { JsonError, readJson } from "../models/json/read.js";
import { inputAliases, snakeCase } from "../models/kinds/structures/object/members.js";
import { type Entries, isPlainObject, readField, setOwn } from "../models/values.js";
import type { Variables } from "./sources.js";

const membersOf = (nodes: readonly Node[]) => nodes.flatMap(alternatives).flatMap(({ members }) => members ?? []);

/** The variables that a field is read from, in order. `prefix` does not go in front of an alias, as in Pydantic. */
function variableNamesOf({ name, field }: Member, prefix = ""): string[] {
  const aliases = inputAliases(field.meta);
  return (aliases.length > 0 ? aliases : [prefix + snakeCase(name)]).map((each) => each.toUpperCase());
}

const namesUnder = (start: string, member: Member) => variableNamesOf(member).map((name) => start + name);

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
  const declared = new Set<unknown>(["[key]", ...membersOf(nodes).flatMap(({ inputKeys }) => inputKeys)]);
  for (const node of nodes) for (const word of [node.label(), ...(node.choices ?? [])]) declared.add(word);
  return keys.map((key) => (typeof key === "number" || declared.has(key) ? key : "…"));
}

/** Makes a model's input out of variables, and finds the variable behind each issue. */
export class FieldMapper {
  /** The text of each variable that was used. */
  readonly used = new Map<string, string>();
  /** The variables that should have held JSON. */
  readonly notJson = new Set<string>();
  /** The variable that gave a field its value, by the first of that field's variables. */
  private readonly chosen = new Map<string | undefined, string>();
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
      const value = this.readFirst(variableNamesOf(member, this.prefix), [member.field.node], variables);
      if (value !== undefined) setOwn(values, member.inputKey, value);
    }
    this.input = deepMerge(this.input, values);
    return this.input as Entries;
  }

  /** Whether a field, or a part of one, is read from this variable. */
  reads(variable: string): boolean {
    return membersOf([this.root])
      .flatMap((member) => variableNamesOf(member, this.prefix))
      .some((name) => this.isUnder(variable, name));
  }

  /** The value of the first name that is set. All are read, so that none counts as an unknown variable. */
  private readFirst(names: readonly string[], nodes: readonly Node[], variables: Variables): unknown {
    const values = names.map((name) => this.read(name, nodes, variables));
    const index = values.findIndex((value) => value !== undefined);
    if (index >= 0) this.chosen.set(names[0], names[index] as string);
    return values[index];
  }

  private nameAmong([first]: readonly string[]): string {
    return this.chosen.get(first) ?? (first as string);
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
    const add = (key: string, names: string[], nodes: Node[]) => {
      const value = this.readFirst(names, nodes, variables);
      if (value !== undefined) setOwn(parts, key, value);
    };
    const members = membersOf(kinds);
    for (const member of members) {
      const sameKey = members.filter(({ inputKey }) => inputKey === member.inputKey);
      add(
        member.inputKey,
        namesUnder(start, member),
        sameKey.map(({ field }) => field.node),
      );
    }
    const items = kinds.flatMap(({ shape, item }) => (shape === "record" && item ? [item] : []));
    const nests = items.flatMap(alternatives).some(isStructure);
    if (items.length > 0 || kinds.some(({ extra }) => extra === "allow" || extra === "forbid")) {
      const declared = members.flatMap((member) => namesUnder(start, member));
      for (const variable of below.filter((other) => !declared.some((name) => this.isUnder(other, name)))) {
        const [key = ""] = nests ? variable.slice(start.length).split(this.delimiter) : [variable.slice(start.length)];
        add(key.toLowerCase(), [start + key], items);
      }
    }
    return Object.keys(parts).length > 0 ? parts : undefined;
  }

  /** An issue's location as a variable name, followed by the path inside that variable's JSON. */
  locate([first, ...rest]: Issue["loc"]): Issue["loc"] {
    const top = membersOf([this.root]).find(({ inputKey }) => inputKey === first);
    if (!top) return first === undefined ? [] : [first, ...rest];
    let name = this.nameAmong(variableNamesOf(top, this.prefix));
    let nodes = [top.field.node];
    let inside: Issue["loc"] = [];
    for (const key of rest) {
      const member = membersOf(nodes).find(({ inputKeys }) => inputKeys.includes(key as string));
      const start = `${name}${this.delimiter}`;
      const nested = member ? this.nameAmong(namesUnder(start, member)) : start + `${key}`.toUpperCase();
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
