import type { StandardJSONSchemaV1, StandardSchemaV1 } from "@standard-schema/spec";
import type { Describer } from "../../../compiler/node.js";
import type { JsonSchema } from "../../../types.js";
import { KEY_TEST, UNDECLARED } from "./keywords.js";

export type KeyTest = (key: string) => boolean;

/** The state of turning one schema of another library into JSON Schema, in one direction. */
export class Conversion {
  readonly definitions: Record<string, JsonSchema> = {};
  readonly keyTests: KeyTest[] = [];
  /** What the schema holds that a route cannot filter, such as a transform with no declared output. */
  unfilterable: string | undefined;
  /** A further schema that a written value is filtered by, and that is not published. */
  guard: JsonSchema | undefined;
  private readonly embedded = new Map<unknown, JsonSchema>();

  constructor(readonly direction: Describer["direction"]) {}

  /** Asks the library, through Standard JSON Schema. */
  ask(schema: StandardSchemaV1, libraryOptions?: Record<string, unknown>): JsonSchema {
    const { jsonSchema } = schema["~standard"] as Partial<StandardJSONSchemaV1.Props>;
    if (!jsonSchema) throw new Error("it offers no Standard JSON Schema");
    return jsonSchema[this.direction]({ target: "draft-2020-12", ...(libraryOptions && { libraryOptions }) });
  }

  /** Makes a document of its own a part of this one. Where `source` holds itself, the inner use is a `$ref`. */
  embed(source: unknown, convert: () => JsonSchema): JsonSchema {
    const known = this.embedded.get(source);
    if (known) return known;
    const name = `__part${this.embedded.size}`;
    const address = `#/$defs/${name}`;
    this.embedded.set(source, { $ref: address });
    const json = JSON.stringify(convert(), jsonForm).replace(
      /"\$ref":"#(?!\/\$defs\/__part)/g,
      () => `"$ref":"${address}`,
    );
    const document: JsonSchema = JSON.parse(json);
    this.definitions[name] = document;
    const { $schema: _, $defs: __, ...body } = document;
    this.embedded.set(source, body);
    return body;
  }

  /** The schema of a part whose keys are unknown. It also records why a route cannot filter by the whole. */
  undeclared(reason: string): JsonSchema {
    this.unfilterable ??= reason;
    return { ...UNDECLARED };
  }

  /** The keyword that makes a record keep only the keys that pass `test`. */
  keyTest(test: KeyTest): JsonSchema {
    return { [KEY_TEST]: this.keyTests.push(test) - 1 };
  }
}

function jsonForm(_: string, value: unknown): unknown {
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : undefined;
  return value instanceof Set ? [...value] : value instanceof Map ? Object.fromEntries(value) : value;
}

/** A copy as JSON data, since a library may leave a default or an example as it was declared. */
export const asJson = <T>(value: T): T => JSON.parse(JSON.stringify({ value }, jsonForm)).value;
