// The files in runtime/ are never imported. They are checked and linted as source, and copied into clients as text.
import { readFileSync } from "node:fs";
import { OWN_CODE } from "../platform/bundle.js";

/** In the order of a generated file. */
const FILES = "results options call request parameters bodies revivers unions bigints streams sockets".split(" ");

/** What a client exports of them. */
export const EXPORTED = new Set(["orThrow", "ApiError", "ApiOptions", "ApiEvent", "ApiSocket", "ApiSocketOptions"]);

const GLOBAL_TYPES =
  `AbortSignal ArrayBuffer AsyncGenerator AsyncIterable Blob Date Error Exclude Headers Iterable Lowercase
  NonNullable Omit Partial Promise Record Request RequestInit Response URL Uint8Array`.split(/\s+/);

interface Declaration {
  readonly name: string;
  readonly text: string;
  /** The identifiers in its code. */
  readonly words: ReadonlySet<string>;
}

/** Each top-level declaration is exported, and has a blank line before it. */
function declarationsIn(file: string): Declaration[] {
  const source = readFileSync(new URL(`client/runtime/${file}.ts`, OWN_CODE), "utf8").replaceAll("\r\n", "\n");
  return source.split(/\n\n(?=\S)/).flatMap((block) => {
    const name = /^export (?:async )?(?:function\*?|class|interface|type) (\w+)/m.exec(block)?.[1];
    if (!name) return [];
    const code = block.replace(/\/\*\*.*?\*\/|^\s*\/\/[^\n]*|"[^"\n]*"/gms, "");
    const text = (EXPORTED.has(name) ? block : block.replace(/^export /m, "")).trimEnd();
    return { name, text, words: new Set(code.match(/\w+/g)) };
  });
}

/** The run-time code of one client: the declarations that it uses, and those that they use. */
export class RuntimeSource {
  private readonly declarations = new Map(FILES.flatMap(declarationsIn).map((each) => [each.name, each]));
  private readonly used = new Set<string>();

  /** Includes a declaration, and returns its name. */
  use(name: string): string {
    const declaration = this.declarations.get(name);
    if (!declaration) throw new Error(`The client's runtime has no ${name}.`);
    if (this.used.has(name)) return name;
    this.used.add(name);
    for (const word of declaration.words) if (this.declarations.has(word)) this.use(word);
    return name;
  }

  /** The names that a model must not shadow: these declarations, and the global types that a client uses. */
  reservedNames(): string[] {
    return [...this.declarations.keys(), ...GLOBAL_TYPES];
  }

  print(): string[] {
    return [...this.declarations.values()].filter(({ name }) => this.used.has(name)).map(({ text }) => text);
  }
}
