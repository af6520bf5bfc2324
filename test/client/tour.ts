import { readFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { folderWith } from "../support/folder-with.js";

export const TOUR_CALLS = readFileSync(new URL("programs/tour-calls.ts", import.meta.url), "utf8");

/** The tour's calls and its client, as one module. */
export function bundleWith(client) {
  const folder = folderWith({
    "tour-api.ts": client,
    "tour-calls.ts": TOUR_CALLS,
    "main.ts": 'export * from "./tour-api.js"; export * from "./tour-calls.js";',
  });
  const outfile = join(folder, "bundle.mjs");
  buildSync({ entryPoints: [join(folder, "main.ts")], bundle: true, format: "esm", outfile });
  return outfile;
}

/** What `transfer` gives for a file `a.txt` with the text "hé". */
export const TRANSFERRED = {
  upload: { album: "trip", files: [{ name: "a.txt", type: "text/plain", text: "hé" }] },
  lines: ["Ada", "Bob"],
  events: ["Ada", "Bob"],
  chat: ["joined", "Hello"],
};
