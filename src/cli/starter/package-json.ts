import { isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";
import { isPlainObject } from "../../models/values.js";
import { codeOf, StartError } from "../../server/start-error.js";
import type { Requirements } from "./contents.js";

const DEPENDENCY_FIELDS = ["dependencies", "devDependencies", "optionalDependencies", "peerDependencies"] as const;
const FIELDS = ["scripts", ...DEPENDENCY_FIELDS] as const;
/** What `npm init` writes. It is nobody's own script, and always fails. */
const PLACEHOLDER_TEST = 'echo "Error: no test specified" && exit 1';
const BOM = "\uFEFF";

type Fields = { [Field in (typeof FIELDS)[number]]?: Record<string, unknown> };

const malformed = (problem: string) =>
  new StartError(`package.json ${problem}. Correct it, and run typewell init again.`);

function readText(): string {
  let bytes: Buffer;
  try {
    bytes = readFileSync("package.json");
  } catch (error) {
    if (codeOf(error) !== "ENOENT") throw malformed(`cannot be read (${codeOf(error)})`);
    throw new StartError(
      `There is no package.json in ${process.cwd()}. Run npm init -y and install typewell, then run typewell init again.`,
    );
  }
  if (!isUtf8(bytes) || bytes.includes(0)) throw malformed("is not saved as UTF-8");
  return bytes.toString();
}

function parse(text: string): Fields {
  let fields: Fields;
  try {
    fields = JSON.parse(text.startsWith(BOM) ? text.slice(1) : text);
  } catch (error) {
    throw malformed(`is not valid JSON: ${(error as Error).message}`);
  }
  if (!isPlainObject(fields)) throw malformed("is not a JSON object");
  const wrong = FIELDS.find((field) => field in fields && !isPlainObject(fields[field]));
  if (wrong) throw malformed(`has a "${wrong}" that is not an object`);
  return fields;
}

/** The package.json in the current folder. Changes stay in memory. */
export class PackageJson {
  private readonly original = readText();
  private readonly fields = parse(this.original);

  script(name: string): unknown {
    const script = this.fields.scripts?.[name];
    return script === PLACEHOLDER_TEST ? undefined : script;
  }

  dependsOn(name: string): boolean {
    return DEPENDENCY_FIELDS.some((field) => this.fields[field]?.[name] !== undefined);
  }

  /** Adds the entries that a field lacks, and returns their names. A package counts in any kind of dependency. */
  addMissing(field: keyof Requirements, entries: Record<string, string>): string[] {
    const has = (name: string) => (field === "scripts" ? this.script(name) !== undefined : this.dependsOn(name));
    const missing = Object.keys(entries).filter((name) => !has(name));
    for (const name of missing) this.fields[field] = { ...this.fields[field], [name]: entries[name] };
    return missing;
  }

  /** Its text, with the original's byte-order mark, indentation and line ends. */
  toString(): string {
    const bom = this.original.startsWith(BOM) ? BOM : "";
    const indent = /\n([ \t]+)"/.exec(this.original)?.[1] ?? "  ";
    const newline = this.original.includes("\r\n") ? "\r\n" : "\n";
    const end = this.original.endsWith("\n") ? newline : "";
    return bom + JSON.stringify(this.fields, null, indent).replaceAll("\n", newline) + end;
  }
}
