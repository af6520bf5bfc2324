import { uniqueName } from "../models/definitions.js";
import { EXPORTED } from "./runtime-source.js";
import type { Definitions } from "./schemas.js";
import { isIdentifier } from "./syntax.js";

/** A model's name inside the file, and the one that it is exported under. */
export interface TypeName {
  readonly local: string;
  readonly exported: string;
}

const KEYWORDS =
  `abstract any as asserts await bigint boolean break case catch class const continue debugger declare default
  delete do else enum export extends false finally for function globalThis if implements import in infer instanceof interface
  intrinsic is keyof let never new null number object package private protected public readonly return static string super
  switch symbol this throw true try type typeof undefined unique unknown var void while with yield`.split(/\s+/);

/** A route's `dump` option makes a further output of a model. The fullest one is the model itself. */
function isMainOutput(name: string, base: string, { byName }: Definitions): boolean {
  const outputs = [`${base}-Output`];
  while (byName.has(`${base}-Output${outputs.length + 1}`)) outputs.push(`${base}-Output${outputs.length + 1}`);
  const size = (output: string) => byName.get(output)?.required?.length ?? 0;
  return outputs.sort((a, b) => size(b) - size(a))[0] === name;
}

/** A model that differs between requests and responses is `Item-Input` and `Item-Output`: here, `ItemInput` and `Item`. */
function identifierOf(name: string, definitions: Definitions): string {
  const title = definitions.byName.get(name)?.title;
  const [, base = "", direction = "", number = ""] = /^(.*?)(?:-(Input|Output)(\d*))?$/.exec(name) ?? [];
  // The OpenAPI document's names are ASCII, and the title has the letters that they lost.
  const isSpelledOut = typeof title === "string" && isIdentifier(title) && title.replace(/\W/g, "_") === base;
  const stem = isSpelledOut ? title : base.replace(/\W/g, "_").replace(/^(?=\d|$)/, "_");
  return isMainOutput(name, base, definitions) ? stem : stem + direction + number;
}

/**
 * Names each model. One named `Date` is declared as `DateModel`, so that it shadows nothing, and is still exported as
 * `Date`. Only a name that the file exports itself cannot be kept.
 */
export function typeNamesOf(
  definitions: Definitions,
  ownExports: readonly string[],
  ownNames: readonly string[],
): Map<string, TypeName> {
  const exports = new Set([...EXPORTED, ...ownExports, "default"]);
  const wanted = [...definitions.byName.keys()].map((name) => ({ name, identifier: identifierOf(name, definitions) }));
  // A model that is really called `ItemInput` comes before the input of `Item`.
  const isRenamed = ({ name, identifier }: (typeof wanted)[number]) => Number(name !== identifier);
  const unavailable = new Set(exports);
  const named = wanted
    .sort((a, b) => isRenamed(a) - isRenamed(b))
    .map(({ name, identifier }) => ({
      name,
      exported: uniqueName(unavailable.has(identifier) ? `${identifier}Model` : identifier, exports),
    }));
  const reserved = new Set([...KEYWORDS, ...ownNames]);
  const locals = new Set([...reserved, ...exports]);
  return new Map(
    named.map(({ name, exported }) => [
      name,
      { exported, local: reserved.has(exported) ? uniqueName(`${exported}Model`, locals) : exported },
    ]),
  );
}
