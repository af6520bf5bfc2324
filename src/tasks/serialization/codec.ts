import { createHash } from "node:crypto";
import { modeOf } from "../../models/compiler/compile.js";
import { fieldParser } from "../../models/compiler/defaults.js";
import { nodesUnder } from "../../models/compiler/graph.js";
import { type Field, isRequired, type Mode } from "../../models/compiler/node.js";
import { FAILED, Run, rechecking } from "../../models/compiler/run.js";
import { ValidationError } from "../../models/issues.js";
import { codecs } from "../../models/kinds/wrappers/custom.js";
import { pack } from "./pack.js";
import { SchemaCursor } from "./schema-cursor.js";
import { unpack } from "./unpack.js";

const VERSION = 1;

/** A payload or a result as it is stored: JSON data. */
export interface Stored {
  readonly version: number;
  /** A digest of the schema's outline. */
  readonly schema: string;
  readonly value: unknown;
  /** On a payload: the trace that enqueued it. A worker that does not know this key ignores it. */
  readonly trace?: Readonly<Record<string, string>>;
}

/** Why this release cannot read what is stored, or undefined where it can. */
export function unreadableReason(stored: unknown): string | undefined {
  const version = (stored as Partial<Stored> | null | undefined)?.version;
  if (version === VERSION) return undefined;
  return `It is stored in version ${JSON.stringify(version) ?? "none"}, and this typewell reads version ${VERSION}. Upgrade typewell here.`;
}

function digestOf(field: Field): string {
  const presence = (each: Field) => (isRequired(each) ? "required" : each.optional ? "optional" : "defaulted");
  const outline = [...nodesUnder(field.node)]
    // Validators are left out of the outline, since they never run on a stored value.
    .filter((node) => node.shape !== "wrapper" || node.isNullable || codecs.has(node))
    .map((node) => [
      node.label(),
      // An int and a bigint have one label.
      Boolean(node.needsExactNumbers),
      codecs.has(node),
      node.members?.map((member) => [member.name, presence(member.field), member.field.node.label()]),
    ]);
  return createHash("sha256")
    .update(JSON.stringify([presence(field), outline]))
    .digest("hex")
    .slice(0, 12);
}

/** Stores the values of one schema, and reads them back with none of the user's validators. */
export class Codec {
  // Made on first use, as the schema may be lazy.
  #digest: string | undefined;

  constructor(
    private readonly field: Field,
    private readonly role: "payload" | "result" | "message",
    /** The name of the task or the channel. */
    private readonly owner: string,
  ) {}

  write(given: unknown): Stored {
    const value = this.parse(
      given,
      modeOf("code", false, this.role === "result"),
      `the ${this.role} of "${this.owner}"`,
    );
    return {
      version: VERSION,
      schema: this.digest,
      value: pack(value, new SchemaCursor([this.field.node]), [this.role]),
    };
  }

  read(stored: Stored): unknown {
    const reason = unreadableReason(stored);
    if (reason) throw new TypeError(`The ${this.role} of "${this.owner}" cannot be read. ${reason}`);
    const hasChanged = stored.schema !== this.digest;
    const value = unpack(stored.value, new SchemaCursor([this.field.node]), hasChanged);
    if (!hasChanged) return value;
    const subject = `the ${this.role} of "${this.owner}", which was stored with another schema`;
    return this.parse(value, modeOf("decoded"), subject, rechecking());
  }

  private get digest(): string {
    this.#digest ??= digestOf(this.field);
    return this.#digest;
  }

  private parse(input: unknown, mode: Mode, subject: string, run = new Run()): unknown {
    const value = fieldParser(this.field, mode)(input, run);
    if (value === FAILED) throw new ValidationError(run.issues(), subject);
    return value;
  }
}
