import { choicesOf, type Definitions, type Kind, kindOf, membersOf, othersOf, type Schema } from "./schemas.js";
import { block, braces, compareText, docComment, literal, typeKey, unionAfter } from "./syntax.js";
import type { TypeName } from "./type-names.js";

const SCALARS: Record<Exclude<Kind, "array" | "object">, string[]> = {
  string: ["string"],
  number: ["number"],
  integer: ["number"],
  boolean: ["boolean"],
  null: ["null"],
  date: ["Date"],
  bigint: ["bigint"],
  bytes: ["string"],
  file: ["Blob"],
  binary: ["Blob", "Uint8Array", "string"],
  unknown: ["unknown"],
};

/** The members of a union, each once. `unknown` absorbs the others. */
export const distinct = (members: readonly string[]): string[] =>
  members.includes("unknown") ? ["unknown"] : [...new Set(members)];

const joined = (members: readonly string[]) => members.join(" | ") || "never";

/** A type as the operand of `[]`, `?` or `&`. */
const operand = (members: readonly string[]) =>
  members.length > 1 || members[0]?.includes(" & ") ? `(${joined(members)})` : joined(members);

const docOf = (schema: Schema) =>
  docComment(schema.description, {
    default: schema.default === undefined || schema.default === null ? undefined : literal(schema.default),
    deprecated: schema.deprecated ? "" : undefined,
  });

/** Prints JSON Schemas as TypeScript types. */
export class TypePrinter {
  /** The models that the file refers to, and whether a request holds them. */
  private readonly used = new Map<string, boolean>();

  constructor(
    private readonly definitions: Definitions,
    private readonly names: ReadonlyMap<string, TypeName>,
  ) {}

  /** In an input, an optional key may also be `undefined`, for callers who use `exactOptionalPropertyTypes`. */
  print(schema: Schema, isInput: boolean): string {
    return joined(this.members(schema, isInput));
  }

  /** A type as the members of a union. */
  members(schema: Schema, isInput: boolean): string[] {
    const name = this.definitions.nameOf(schema);
    if (name !== undefined) return [this.reference(name, isInput)];
    const choices = choicesOf(schema);
    if (choices) return distinct(choices.map((choice) => (Object(choice) === choice ? "unknown" : literal(choice))));
    const members = membersOf(schema);
    if (members) return distinct(members.flatMap((member) => this.members(member, isInput)));
    const kind = kindOf(schema);
    if (kind === "array") return [this.array(schema, isInput)];
    if (kind === "object") return [this.object(schema, isInput)];
    const parts = (schema.allOf ?? [])
      .map((part) => this.members(part, isInput))
      .filter(([type]) => type !== "unknown");
    if (kind !== "unknown" || parts.length === 0) return SCALARS[kind];
    return parts.length === 1 ? parts.flat() : [[...new Set(parts.map(operand))].join(" & ")];
  }

  /** The declaration of each model that has been referred to. */
  declarations(): string[] {
    // Printing a model may refer to further ones, which this loop then reaches.
    const printed = new Map<string, string>();
    for (const [name, isInput] of this.used) printed.set(name, this.declaration(name, isInput));
    const exportedName = (name: string) => this.names.get(name)?.exported ?? "";
    return [...printed].sort(([a], [b]) => compareText(exportedName(a), exportedName(b))).map(([, text]) => text);
  }

  private reference(name: string, isInput: boolean): string {
    if (!this.used.has(name) || (isInput && !this.used.get(name))) {
      // Moved to the end, so that a model that was printed as an output is printed again.
      this.used.delete(name);
      this.used.set(name, isInput);
    }
    return (this.names.get(name) as TypeName).local;
  }

  private declaration(name: string, isInput: boolean): string {
    const schema = this.definitions.byName.get(name) as Schema;
    const { local, exported } = this.names.get(name) as TypeName;
    const isInterface =
      kindOf(schema) === "object" && !membersOf(schema) && Object.keys(schema.properties ?? {}).length > 0;
    const text = isInterface
      ? `interface ${local} ${block(this.properties(schema, isInput), ";")}`
      : `type ${local} =${unionAfter(this.members(schema, isInput))};`;
    return (
      docOf(schema) + (local === exported ? `export ${text}` : `${text}\nexport type { ${local} as ${exported} };`)
    );
  }

  private array(schema: Schema, isInput: boolean): string {
    const others = othersOf(schema);
    const rest = others && `${operand(this.members(others, isInput))}[]`;
    const { prefixItems = [], minItems = prefixItems.length } = schema;
    if (prefixItems.length === 0) return rest ?? "[]";
    const items = prefixItems.map((item, index) =>
      index < minItems ? this.print(item, isInput) : `${operand(this.members(item, isInput))}?`,
    );
    return `[${[...items, ...(rest ? [`...${rest}`] : [])].join(", ")}]`;
  }

  private object(schema: Schema, isInput: boolean): string {
    const keys = schema.propertyNames && choicesOf(this.definitions.resolve(schema.propertyNames));
    const others = othersOf(schema);
    const listed = keys && others && { properties: Object.fromEntries(keys.map((key) => [key, others])) };
    const properties = this.properties(listed ? { ...listed, required: schema.required } : schema, isInput);
    return properties.length > 0 ? braces(properties, ";") : "Record<string, never>";
  }

  private properties(schema: Schema, isInput: boolean): string[] {
    const fields = Object.entries(schema.properties ?? {}).map(([key, property]) => {
      const isOptional = !schema.required?.includes(key);
      const members = this.members(property, isInput);
      const type = unionAfter(isOptional && isInput ? distinct([...members, "undefined"]) : members);
      return { members, isOptional, text: `${docOf(property)}${typeKey(key)}${isOptional ? "?" : ""}:${type}` };
    });
    const others = othersOf(schema);
    if (!others) return fields.map(({ text }) => text);
    // An index signature must also allow each listed key's type.
    const listed = fields.flatMap(({ members, isOptional }) => (isOptional ? [...members, "undefined"] : members));
    const index = `[key: string]:${unionAfter(distinct([...this.members(others, isInput), ...listed]))}`;
    return [...fields.map(({ text }) => text), index];
  }
}
