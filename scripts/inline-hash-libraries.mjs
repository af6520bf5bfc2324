// Writes the source text of bcryptjs and of hash-wasm's Argon2 into build/, with their licences, so that the threads
// that check password hashes work from a bundle.
import { readFileSync, writeFileSync } from "node:fs";

const target = new URL("../build/security/passwords/libraries.js", import.meta.url);
const { LIBRARIES } = await import(target);
const licences = ["bcryptjs", "hash-wasm"].map(
  (name) => `/*! ${name}\n${readFileSync(new URL(`../node_modules/${name}/LICENSE`, import.meta.url), "utf8")}*/\n`,
);
writeFileSync(target, `${licences.join("")}export const LIBRARIES = ${JSON.stringify(LIBRARIES)};\n`);
