import { build } from "esbuild";

await build({
  entryPoints: ["main.ts"],
  outfile: "out/main.mjs",
  bundle: true,
  platform: "node",
  format: "esm",
  keepNames: true,
  banner: { js: 'import { createRequire } from "node:module"; const require = createRequire(import.meta.url);' },
});
