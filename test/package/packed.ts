import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { ROOT } from "../system/project.js";
import { succeed, write } from "./support.js";

/** Packs the built package, and installs it in `folder` as a user would, with any other packages. */
export async function installPacked(folder, ...others) {
  write(folder, { "package.json": '{"type":"module"}' });
  await succeed("npm", ["pack", "--ignore-scripts", "--pack-destination", folder]);
  const tarball = readdirSync(folder).find((name) => name.endsWith(".tgz"));
  await succeed("npm", ["install", "--no-audit", "--prefer-offline", join(folder, tarball), ...others], folder);
}

/** Both docs pages load, and each file that they name is whole, with and without gzip. */
export async function expectDocsPages(origin, rootPath = "") {
  const url = origin + rootPath;
  const originals = {
    "/docs/assets/swagger-ui-bundle.js": "swagger-ui-dist/swagger-ui-bundle.js",
    "/docs/assets/swagger-ui.css": "swagger-ui-dist/swagger-ui.css",
    "/redoc/assets/redoc.standalone.js": "redoc/bundles/redoc.standalone.js",
  };
  for (const [path, file] of Object.entries(originals)) {
    expect(await (await fetch(url + path.replace(/\/assets.*/, ""))).text()).toContain(`"${rootPath}${path}"`);
    const original = readFileSync(join(ROOT, "node_modules", file));
    for (const encoding of ["gzip", "identity"]) {
      const response = await fetch(url + path, { headers: { "accept-encoding": encoding } });
      expect(original.equals(Buffer.from(await response.arrayBuffer())), `${path} as ${encoding}`).toBe(true);
    }
  }
  expect(await (await fetch(`${url}/openapi.json`)).json()).toMatchObject({ openapi: "3.1.0" });
}
