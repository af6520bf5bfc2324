// Joins the compiler's modules in build/ into a few files in dist/, since most of Node's time to start is spent per module.
// Rollup leaves the code as it was written. Esbuild would rename classes, and hide `require` from users' bundlers.
import { chmodSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { rollup } from "rollup";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const { exports, bin } = JSON.parse(readFileSync("package.json", "utf8"));

/** The files that keep their paths. All others are in dist/chunks/, so they must find files from `OWN_CODE`. */
const ENTRIES = [
  ...[...Object.values(exports), ...Object.values(bin)].flatMap((path) => /dist\/(.*)\.js$/.exec(path)?.[1] ?? []),
  // It works out `OWN_CODE` from its own URL.
  "platform/bundle",
  // These are loaded by their paths.
  "process/supervision/worker-main",
  "process/loading/hooks/module-format",
  "process/loading/hooks/nearest-tsconfig",
  "process/loading/hooks/report-imports",
];

const bundle = await rollup({
  input: Object.fromEntries(ENTRIES.map((name) => [name, `build/${name}.js`])),
  external: (specifier, importer, isResolved) => Boolean(importer) && !isResolved && !specifier.startsWith("."),
  // What is shipped is the code that the unit tests ran, with nothing left out.
  treeshake: false,
  onwarn(warning) {
    throw new Error(warning.message);
  },
});

for (const file of readdirSync("dist", { recursive: true })) if (file.endsWith(".js")) rmSync(`dist/${file}`);
await bundle.write({
  dir: "dist",
  chunkFileNames: "chunks/[name].js",
  hoistTransitiveImports: false,
  minifyInternalExports: false,
  generatedCode: "es2015",
});
for (const command of Object.values(bin)) chmodSync(command, 0o755);
