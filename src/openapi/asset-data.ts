// The build replaces this module with its values (scripts/copy-docs-assets.mjs), so that the docs pages need neither a
// network nor a file system, and survive any bundler.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { gzipSync } from "node:zlib";

function packed(specifier: string): { hash: string; gzipBase64: string } {
  const bytes = readFileSync(createRequire(import.meta.url).resolve(specifier));
  const hash = createHash("sha256").update(bytes).digest().toString("base64url", 0, 18);
  return { hash, gzipBase64: gzipSync(bytes, { level: 9 }).toString("base64") };
}

/** The files of Swagger UI and ReDoc. */
export const ASSETS = {
  "swagger-ui-bundle.js": packed("swagger-ui-dist/swagger-ui-bundle.js"),
  "swagger-ui.css": packed("swagger-ui-dist/swagger-ui.css"),
  "oauth2-redirect.html": packed("swagger-ui-dist/oauth2-redirect.html"),
  "oauth2-redirect.js": packed("swagger-ui-dist/oauth2-redirect.js"),
  "redoc.standalone.js": packed("redoc/bundles/redoc.standalone.js"),
};
