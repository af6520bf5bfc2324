// Writes the files of Swagger UI and ReDoc into a module in build/, gzipped, and copies their licences to dist/assets/.
import { copyFileSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { basename } from "node:path";

const LICENCES = {
  "swagger-ui-dist": ["swagger-ui-bundle.js.LICENSE.txt", "LICENSE", "NOTICE"],
  redoc: ["bundles/redoc.standalone.js.LICENSE.txt", "LICENSE"],
};

/** Bundlers keep a comment that starts like this. */
const NOTICE = "/*! Swagger UI (Apache-2.0) and ReDoc (MIT). Their licences are in typewell/dist/assets/. */";

const dist = (path) => new URL(`../dist/${path}`, import.meta.url);

const data = new URL("../build/openapi/asset-data.js", import.meta.url);
const { ASSETS } = await import(data);
writeFileSync(data, `${NOTICE}\nexport const ASSETS = ${JSON.stringify(ASSETS)};\n`);

rmSync(dist("assets"), { recursive: true, force: true });
mkdirSync(dist("assets"));
for (const [name, files] of Object.entries(LICENCES)) {
  for (const file of files) {
    const copy = file.includes(".") ? basename(file) : `${name}.${file}.txt`;
    copyFileSync(new URL(`../node_modules/${name}/${file}`, import.meta.url), dist(`assets/${copy}`));
  }
}
