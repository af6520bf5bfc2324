import { schemaOf } from "../schema.js";
import type { JsonSchema, Schema, SchemaOptions, WithAliasList } from "../types.js";
import { modeOf, withStrict } from "./compile.js";
import type { Describer, Mode, Node, Parser } from "./node.js";
import type { Output } from "./output.js";
import { FAILED, LAX, STRICT } from "./run.js";

/** A kind with no structure. Its one parser also checks what is written, so each rule is stated once. */
export interface ScalarKind<T> extends Pick<Node, "needsExactNumbers" | "isSecret" | "choices"> {
  readonly shape?: "bytes" | "file";
  /** Pydantic's name for the kind. */
  readonly label: string;
  /** Accepts the kind's own type in every mode. A conversion calls `run.floor`, for the sake of unions. */
  parser(mode: Mode): Parser<T>;
  write(value: T, out: Output): void;
  describe(direction: Describer["direction"], strings: Describer["strings"]): JsonSchema;
  /** Makes it a definition that other schemas refer to with `$ref`. */
  readonly name?: string | undefined;
}

const keepingText =
  (parse: Parser): Parser =>
  (input, run) => {
    const value = parse(input, run);
    return run.keepsText && typeof value === "string" && typeof input === "string" ? input : value;
  };

export function scalar<Out, In = Out>(options: WithAliasList<SchemaOptions>, kind: ScalarKind<Out>): Schema<Out, In> {
  const { write, label, shape = "scalar", needsExactNumbers, isSecret, choices, name } = kind;
  const parser = (mode: Mode) => kind.parser(withStrict(mode, options.strict));
  // Drivers hand back 1 for true and "12" for 12, so output is converted as input would be.
  const check = parser(modeOf("decoded"));
  const node: Node = {
    shape,
    needsExactNumbers,
    isSecret,
    choices,
    leaf: isSecret ? undefined : { check, write },
    label: () => label,
    children: () => [],
    parser: (mode) => (mode.source === "decoded" ? keepingText(parser(mode)) : parser(mode)),
    writer: () => (value, out) => {
      const checked = check(value, out);
      return checked === FAILED ? FAILED : write(checked, out);
    },
    describe: ({ direction, strings, define }) =>
      name
        ? { $ref: define(node, name, () => ({ ...kind.describe(direction, strings), title: name })) }
        : kind.describe(direction, strings),
  };
  return schemaOf({ node, meta: options });
}

export const writeString = (value: string, out: Output): void => out.string(value);

/** Whether a kind's wire form may stand for it. In strict mode, a program must pass the kind's own type. */
export const acceptsWireForm = ({ source, strict }: Mode): boolean =>
  !strict || (source !== "value" && source !== "code");

/** How closely a wire form matches, such as text for a `Date`. Only in JSON is there no other way to give the value. */
export const wireExactness = ({ source }: Mode): number => (source === "json" ? STRICT : LAX);

/** The same for a kind whose value is text. It is never exact, so beside `t.string` text stays as it was sent. */
export const textExactness = ({ source }: Mode): number => (source === "value" || source === "text" ? LAX : STRICT);
