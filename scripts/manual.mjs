// The manual's code samples are files. In a page, a comment with a file's path stands above the block that shows it.
// Run this script to copy each file into its pages.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

export const ROOT = new URL("../", import.meta.url);
export const PAGES = [
  "README.md",
  ...readdirSync(new URL("docs", ROOT), { recursive: true })
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

export const read = (path) => readFileSync(new URL(path, ROOT), "utf8");

const BLOCK = /^(?:<!-- (\S+) -->\n)?```(\w*)\n(.*?)^```$/gms;

/** A page's code blocks, in order. */
export const blocksOf = (page) =>
  [...read(page).matchAll(BLOCK)].map(([, file, language, text]) => ({ file, language, text }));

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const page of PAGES) {
    const refresh = (block, file, language) =>
      file ? `<!-- ${file} -->\n\`\`\`${language}\n${read(file)}\`\`\`` : block;
    writeFileSync(new URL(page, ROOT), read(page).replace(BLOCK, refresh));
  }
}
