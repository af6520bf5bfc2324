import { readdirSync, readFileSync, statSync } from "node:fs";
import { join, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { OWN_CODE } from "../../platform/bundle.js";

/** The parts of a package.json that the starter needs. */
export type Requirements = Record<"scripts" | "dependencies" | "devDependencies", Record<string, string>>;

const inPackage = (path: string) => fileURLToPath(new URL(`../${path}`, OWN_CODE));

/** The text of each file in `starter/`, by its path in a project. */
export function starterFiles(): Map<string, string> {
  const folder = inPackage("starter");
  const paths = readdirSync(folder, { recursive: true, encoding: "utf8" });
  const files = paths.filter((path) => statSync(join(folder, path)).isFile());
  // npm leaves a file that is named .gitignore out of a package.
  const nameOf = (path: string) => path.replaceAll(sep, "/").replace(/gitignore$/, ".gitignore");
  files.sort((a, b) => (nameOf(a) < nameOf(b) ? -1 : 1));
  return new Map(files.map((path) => [nameOf(path), readFileSync(join(folder, path), "utf8")]));
}

/** The versions are those of typewell's own devDependencies, so they are the ones that the starter is tested with. */
export function starterRequirements(): Requirements {
  const { devDependencies } = JSON.parse(readFileSync(inPackage("package.json"), "utf8"));
  const versionsOf = (...names: string[]) => Object.fromEntries(names.map((name) => [name, devDependencies[name]]));
  return {
    scripts: {
      dev: "typewell dev src/main.ts --client client/api.ts",
      start: "typewell run src/main.ts",
      test: "vitest run",
      client: "typewell client src/main.ts --out client/api.ts",
    },
    dependencies: versionsOf("kysely", "libsql"),
    devDependencies: versionsOf("@types/node", "typescript", "vitest"),
  };
}
