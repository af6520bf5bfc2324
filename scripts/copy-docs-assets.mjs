// Copies the bundles of Swagger UI and ReDoc, with their licences, into dist/, so that the docs pages need no network.
import { chmodSync, copyFileSync, mkdirSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const FILES = {
  "swagger-ui-dist": [
    "swagger-ui-bundle.js",
    "swagger-ui-bundle.js.LICENSE.txt",
    "swagger-ui.css",
    "oauth2-redirect.html",
    "oauth2-redirect.js",
    "LICENSE",
    "NOTICE",
  ],
  redoc: ["bundles/redoc.standalone.js", "bundles/redoc.standalone.js.LICENSE.txt", "LICENSE"],
};

const dist = fileURLToPath(new URL("../dist", import.meta.url));
mkdirSync(join(dist, "assets"), { recursive: true });
for (const [name, files] of Object.entries(FILES)) {
  const folder = dirname(createRequire(import.meta.url).resolve(`${name}/package.json`));
  for (const file of files) {
    copyFileSync(join(folder, file), join(dist, "assets", file.includes(".") ? basename(file) : `${name}.${file}.txt`));
  }
}
chmodSync(join(dist, "cli/main.js"), 0o755);
