import { writerOf } from "./compiler/compile.js";
import { defaultOf } from "./compiler/defaults.js";
import { type DumpPlan, WHOLE } from "./compiler/dump-plan.js";
import { unwrap } from "./compiler/graph.js";
import type { Describer, Field, Node, Writer } from "./compiler/node.js";
import { Definition, type Direction, groupEquals, nameDefinitions, type Variants } from "./definitions.js";
import { ValidationError } from "./issues.js";
import { defaultWriter } from "./json/default.js";
import { asData, toJsonValue, written } from "./json/dump.js";
import { rounded } from "./json/read.js";
import type { JsonSchema, StringRules } from "./types.js";

/** Changes a node's JSON Schema, to add what a standard document cannot say. */
export type Refine = (schema: JsonSchema, node: Node, plan: DumpPlan) => JsonSchema;

/** Describes schemas in JSON Schema, and collects the definitions that they refer to. */
export class Catalog {
  private readonly definitions: Definition[] = [];
  private readonly byOwner = new Map<object, Variants>();
  /** The unnamed nodes that are being described inside the current definition. */
  private open = new Map<Node, Set<string>>();

  /** With `refine`, the result is for a generator of our own, and is never published. */
  constructor(
    private readonly prefix: string,
    private readonly refine?: Refine,
  ) {}

  /** The result is whole only after `finish`, and must then go through `JSON.stringify`. */
  describe(field: Field, direction: Direction, plan: DumpPlan = WHOLE, strings?: StringRules): JsonSchema {
    const { title, description, examples, deprecated, jsonSchemaExtra } = field.meta;
    const annotations = {
      title,
      description,
      examples: examples && plain(examples),
      deprecated: deprecated || undefined,
    };
    const fallback = describeDefault(field, (node) => writerOf(node, plan));
    const isSentAsText = direction === "input" && fallback != null && unwrap(field.node).isJsonText;
    const stated = Object.entries({
      ...annotations,
      default: isSentAsText ? JSON.stringify(fallback) : fallback,
    }).filter(([, v]) => v !== undefined);
    const described = this.node(field.node, direction, plan, strings);
    // Another library describes its own default, which an optional field, as in `partial()`, never gets.
    const { default: _, ...withoutDefault } = described;
    const schema = field.optional ? withoutDefault : described;
    // A default that is outside the field's limits is still sent.
    const outOfLimits =
      direction === "output" && fallback === undefined
        ? describeDefault(field, (node) => defaultWriter(node, plan))
        : undefined;
    return {
      ...(outOfLimits === undefined ? schema : { anyOf: [schema, { const: outOfLimits }] }),
      ...Object.fromEntries(stated),
      ...jsonSchemaExtra,
    };
  }

  /**
   * A `$ref` to an output schema that is not made from a node. `owner` tells it from others of its name, and
   * `variant` from its owner's other forms.
   */
  named(owner: object, name: string, variant: string, describe: () => JsonSchema): JsonSchema {
    return { $ref: this.define(new Definition(owner, name, "output", false), variant, describe) };
  }

  private node(node: Node, direction: Direction, plan: DumpPlan, inherited: StringRules | undefined): JsonSchema {
    const strings = node.model && direction === "input" ? node.model.strings : inherited;
    const variant = `${direction} ${plan.key} ${JSON.stringify(strings)}`;
    const describe = () => {
      const schema = node.describe(this.describer(direction, plan, strings));
      return this.refine?.(schema, node, plan) ?? schema;
    };
    const open = this.open.get(node) ?? new Set();
    // An unnamed node is inlined, unless it turns up inside itself.
    if (node.model?.name || open.has(variant) || this.byOwner.get(node)?.has(variant)) {
      const { name = "", isNameFixed = false } = node.model ?? {};
      // A generic model is a function, and each call of it makes another model with the same name.
      const family = isNameFixed ? name : node;
      const definition = new Definition(node, name || "Recursive", direction, isNameFixed, family);
      return { $ref: this.define(definition, variant, describe) };
    }
    this.open.set(node, open.add(variant));
    const schema = describe();
    open.delete(variant);
    const recursive = this.byOwner.get(node)?.get(variant);
    return recursive ? { $ref: recursive } : schema;
  }

  private describer(direction: Direction, plan: DumpPlan, strings: StringRules | undefined): Describer {
    return {
      direction,
      plan,
      strings,
      keepsNativeTypes: this.refine !== undefined,
      field: (field, inner = plan) => this.describe(field, direction, inner, strings),
      node: (node, inner = plan) => this.node(node, direction, inner, strings),
      define: (owner, name, describe) =>
        this.define(new Definition(owner, name, direction, false), direction, describe),
    };
  }

  private define(definition: Definition, variant: string, describe: () => JsonSchema): Definition {
    const variants = this.byOwner.get(definition.owner) ?? new Map<string, Definition>();
    const known = variants.get(variant);
    if (known) return known;
    this.byOwner.set(definition.owner, variants.set(variant, definition));
    this.definitions.push(definition);
    const outer = this.open;
    this.open = new Map();
    definition.schema = describe();
    this.open = outer;
    return definition;
  }

  /** Names the definitions and returns them. One that is the same for input and output is listed once. */
  finish(reserved: readonly string[] = []): Record<string, JsonSchema> {
    groupEquals(this.definitions);
    return nameDefinitions(this.byOwner.values(), this.prefix, reserved);
  }
}

/** A value as plain JSON data, for a JSON Schema. */
export const plain = (value: unknown): unknown => rounded(toJsonValue(value));

/** A fixed default as it is written. Undefined where there is none, or `write` rejects it. */
function describeDefault(field: Field, write: (node: Node) => Writer): unknown {
  const fallback = defaultOf(field);
  if (!fallback || fallback.varies) return undefined;
  try {
    return rounded(written(write(field.node), fallback.peek(), asData));
  } catch (error) {
    if (error instanceof ValidationError) return undefined;
    throw error;
  }
}

/** One schema as a whole document, with its definitions under `$defs`. */
export function jsonSchemaOf(field: Field, direction: Direction): JsonSchema {
  const prefix = "#/$defs/";
  const catalog = new Catalog(prefix);
  const root = catalog.describe(field, direction);
  const [schema, $defs] = JSON.parse(JSON.stringify([root, catalog.finish()]));
  // As in Pydantic, the root's own definition is moved to the top unless something refers to it.
  const { $ref, ...beside } = schema;
  let top = schema;
  if (typeof $ref === "string" && !JSON.stringify($defs).includes(JSON.stringify($ref))) {
    top = { ...$defs[$ref.slice(prefix.length)], ...beside };
    delete $defs[$ref.slice(prefix.length)];
  }
  return Object.keys($defs).length > 0 ? { $defs, ...top } : top;
}

/** The title that Pydantic makes of a key: `zip_code` is "Zip Code". */
export function titled(key: string, schema: JsonSchema): JsonSchema {
  const refers = (part: JsonSchema) => "$ref" in part;
  const members = schema.anyOf as JsonSchema[] | undefined;
  const isNullableRef = members?.length === 2 && members.some(refers) && members[1]?.type === "null";
  return refers(schema) || isNullableRef || schema.title !== undefined ? schema : { ...schema, title: titleOf(key) };
}

export const titleOf = (key: string): string =>
  key
    .replace(/([a-z\d])([A-Z])/g, "$1 $2")
    .replaceAll("_", " ")
    .trim()
    .replace(/\b[a-z]/g, (letter) => letter.toUpperCase());
