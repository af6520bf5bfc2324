import type { RuntimeSource } from "./runtime-source.js";
import { choicesOf, type Definitions, kindOf, membersOf, othersOf, type Schema } from "./schemas.js";
import { braces, brackets, literal, valueKey } from "./syntax.js";
import type { TypeName } from "./type-names.js";

/** How many models deep the members of a union with no tag are compared. A model inside itself is not compared again. */
const PATTERN_DEPTH = 4;

/** Prints the code that restores the dates and bigints in parsed JSON. */
export class ReviverPrinter {
  /** Each model's reviver, after those that it uses. */
  private readonly printed = new Map<string, string>();
  private readonly open = new Set<string>();

  constructor(
    private readonly definitions: Definitions,
    private readonly names: ReadonlyMap<string, TypeName>,
    private readonly runtime: RuntimeSource,
  ) {}

  /** A function from JSON text to a value. Undefined where `JSON.parse` is enough. */
  parser(schema: Schema): string | undefined {
    if (!this.isNeeded(schema)) return undefined;
    return this.call(this.definitions.holds(schema, "bigint") ? "exactParser" : "parser", this.reviver(schema));
  }

  /** A function from a value to JSON text. Undefined where `JSON.stringify` is enough. */
  writer(schema: Schema): string | undefined {
    return this.definitions.holds(schema, "bigint") ? this.runtime.use("exactStringify") : undefined;
  }

  declarations(): string[] {
    return [...this.printed.values()];
  }

  private isNeeded(schema: Schema): boolean {
    return this.definitions.holds(schema, "date", "bigint");
  }

  private call(helper: string, ...args: string[]): string {
    return `${this.runtime.use(helper)}(${args.join(", ")})`;
  }

  private inTurn(revivers: readonly string[]): string {
    const [first, ...rest] = new Set(revivers);
    if (first === undefined) return this.runtime.use("unchanged");
    return rest.length > 0 ? this.call("inTurn", first, ...rest) : first;
  }

  private reviver(schema: Schema): string {
    if (!this.isNeeded(schema)) return this.runtime.use("unchanged");
    const name = this.definitions.nameOf(schema);
    if (name !== undefined) return this.named(name);
    if (membersOf(schema)) return this.union(schema);
    const kind = kindOf(schema);
    if (kind === "date") return this.runtime.use("toDate");
    if (kind === "bigint") return this.runtime.use("toBigInt");
    if (kind !== "array" && kind !== "object")
      return this.inTurn((schema.allOf ?? []).filter((part) => this.isNeeded(part)).map((part) => this.reviver(part)));
    const others = othersOf(schema);
    const rest = others && this.isNeeded(others) ? [this.reviver(others)] : [];
    if (kind === "array") {
      const items = schema.prefixItems?.map((item) => this.reviver(item));
      return items ? this.call("tupleOf", brackets(items), ...rest) : this.call("arrayOf", this.reviver(others ?? {}));
    }
    const fields = Object.entries(schema.properties ?? {})
      .filter(([, property]) => rest.length > 0 || this.isNeeded(property))
      .map(([key, property]) => `${valueKey(key)}: ${this.reviver(property)}`);
    return this.call("objectOf", braces(fields, ","), ...rest);
  }

  private named(name: string): string {
    const identifier = `revive${this.names.get(name)?.local}`;
    if (this.open.has(name)) return this.call("deferred", `() => ${identifier}`);
    if (!this.printed.has(name)) {
      this.open.add(name);
      const code = this.reviver(this.definitions.byName.get(name) as Schema);
      this.open.delete(name);
      this.printed.set(name, `const ${identifier}: ${this.runtime.use("Reviver")} = ${code};`);
    }
    return identifier;
  }

  /** A reviver leaves other JSON types alone, so only members of the same JSON type have to be told apart. */
  private union(schema: Schema): string {
    const members = this.definitions.alternatives(schema);
    const ofKind = (...kinds: string[]) =>
      members.filter((each) => kinds.includes(kindOf(this.definitions.resolve(each))));
    const hasNumbers =
      ofKind("number", "integer").length > 0 ||
      members.some((each) => choicesOf(this.definitions.resolve(each))?.some((choice) => typeof choice === "number"));
    const structures = [ofKind("object"), ofKind("array")].filter((group) => group.some((each) => this.isNeeded(each)));
    return this.inTurn([
      ...structures.map((group) =>
        group.length === 1 ? this.reviver(group[0] as Schema) : (this.byTag(group) ?? this.byShape(group)),
      ),
      ...ofKind("unknown").flatMap((each) => (this.isNeeded(each) ? this.reviver(each) : [])),
      ...ofKind("date").map(() => this.runtime.use(ofKind("string").length > 0 ? "toDateIfUtc" : "toDate")),
      ...ofKind("bigint").map(() => this.runtime.use(hasNumbers ? "toBigIntIfUnsafe" : "toBigInt")),
    ]);
  }

  /** Undefined unless there is a field whose value names the member. */
  private byTag(members: readonly Schema[]): string | undefined {
    const tagsOf = (member: Schema, key: string) => {
      const { properties = {}, required } = this.definitions.resolve(member);
      const property = required?.includes(key) ? properties[key] : undefined;
      return (property && choicesOf(this.definitions.resolve(property))) ?? [];
    };
    const needed = members.filter((member) => this.isNeeded(member));
    // A member with nothing to revive may also lack the field, as a plain error lacks `code`.
    const lacks = (member: Schema, key: string) => {
      const shape = this.definitions.resolve(member);
      return !needed.includes(member) && !othersOf(shape) && !Object.hasOwn(shape.properties ?? {}, key);
    };
    const tag = this.definitions.resolve(needed[0] as Schema).required?.find((key) => {
      const tags = members.filter((member) => !lacks(member, key)).map((member) => tagsOf(member, key));
      return tags.every(({ length }) => length > 0) && new Set(tags.flat()).size === tags.flat().length;
    });
    if (tag === undefined) return undefined;
    const cases = needed.flatMap((member) =>
      tagsOf(member, tag).map((value) => `[${literal(value)}, ${this.reviver(member)}]`),
    );
    return this.call("byTag", literal(tag), brackets(cases));
  }

  private byShape(members: readonly Schema[]): string {
    // Where a value matches several, a member that lists its keys is likelier than a record.
    const isOpen = (member: Schema) => Number(othersOf(this.definitions.resolve(member)) !== undefined);
    const cases = members
      .toSorted((a, b) => isOpen(a) - isOpen(b))
      .map((member) => brackets([this.pattern(member, []), this.reviver(member)]));
    return this.call("byShape", brackets(cases));
  }

  /** A `Pattern` of the runtime. `outer` has the models that it is inside. */
  private pattern(given: Schema, outer: readonly Schema[]): string {
    const schema = this.definitions.resolve(given);
    if (outer.includes(schema) || (schema !== given && outer.length >= PATTERN_DEPTH)) return "{}";
    const inner = (part: Schema) => this.pattern(part, schema === given ? outer : [...outer, schema]);
    const members = membersOf(schema);
    if (members) return braces([`anyOf: ${brackets(members.map(inner))}`], ",");
    const kind = kindOf(schema);
    const choices = kind === "null" ? [null] : choicesOf(schema);
    if (choices) return `{ enum: ${brackets(choices.map(literal))} }`;
    if (kind === "unknown") return "{}";
    if (kind !== "object" && kind !== "array") {
      const types: Record<string, string> = {
        date: "date-time",
        bigint: "integer",
        integer: "safe-integer",
        bytes: "string",
      };
      return `{ type: ${literal(types[kind] ?? kind)} }`;
    }
    const fields = Object.entries(schema.prefixItems ?? schema.properties ?? {});
    const required = kind === "array" ? fields.slice(0, schema.minItems).map(([index]) => index) : schema.required;
    const others = othersOf(schema);
    const printed = fields.map(([key, field]) => `${valueKey(key)}: ${inner(field)}`);
    const parts = [
      `type: ${literal(kind)}`,
      required?.length ? `required: ${brackets(required.map(literal))}` : [],
      printed.length > 0 ? `fields: ${braces(printed, ",")}` : [],
      others ? `others: ${inner(others)}` : [],
    ];
    return braces(parts.flat(), ",");
  }
}
