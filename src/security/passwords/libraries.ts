// The build replaces this module with its values (scripts/inline-hash-libraries.mjs). A thread's code is then plain
// text, which survives any bundler and needs no node_modules.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const sourceOf = (specifier: string) => readFileSync(createRequire(import.meta.url).resolve(specifier), "utf8");

/** The source text of each library, as a UMD script. */
export const LIBRARIES = {
  bcrypt: sourceOf("bcryptjs"),
  argon2: sourceOf("hash-wasm/dist/argon2.umd.min.js"),
};
