import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { model, t } from "typewell";
import { expect, test } from "vitest";
import { folderWith } from "../support/folder-with.js";
import { newApp } from "../support/transports.js";
import { fullApp, hostileApp, librariesApp, smallApp } from "./apps.js";
import { sourceOf } from "./support.js";

const STRICTEST = Object.fromEntries(
  `strict exactOptionalPropertyTypes noUncheckedIndexedAccess noPropertyAccessFromIndexSignature noImplicitOverride
  noImplicitReturns noFallthroughCasesInSwitch noUnusedLocals noUnusedParameters verbatimModuleSyntax erasableSyntaxOnly
  isolatedDeclarations declaration noEmit skipLibCheck`
    .split(/\s+/)
    .map((option) => [option, true]),
);

const HOSTS = {
  "the DOM's": { lib: ["es2020", "dom"], types: [] },
  "Node's": {
    lib: ["es2020"],
    types: ["node"],
    typeRoots: [fileURLToPath(new URL("../../node_modules/@types", import.meta.url))],
  },
};

/** A client for each route by itself, where a helper that is missing or not needed is an error. */
function singleRouteClients() {
  const { routes, options } = fullApp().runtime;
  return routes.map((route, index) => [
    `single-${index}.ts`,
    sourceOf({ runtime: { routes: [route], options, mounts: [] } }),
  ]);
}

/** An app with a model named after each capitalized word of its own client. */
function shadowingApp() {
  const app = fullApp();
  const taken = /^export (?:interface|type) (\w+)/gm;
  const source = sourceOf(fullApp());
  const names = new Set(source.replace(taken, "").match(/\b[A-Z]\w+/g));
  for (const [, name] of source.split("// Routes")[0].matchAll(taken)) names.delete(name);
  for (const name of names) app.get(`/models/${name}`, { response: model({ at: t.datetime() }, { name }) }, () => {});
  return app;
}

/** Compiles generated clients, and the programs that call them, with the compiler at `tsc`. */
export function testWithCompiler(tsc) {
  test.each(Object.keys(HOSTS))(
    "clients and their callers compile with %s types alone, and wrong calls do not",
    { timeout: 200_000 },
    async (host) => {
      const { app: tour } = await import("../../examples/tour/main.js");
      const apps = {
        tour,
        full: fullApp(),
        small: smallApp(),
        hostile: hostileApp(),
        empty: newApp(),
        shadowing: shadowingApp(),
        libraries: librariesApp(),
      };
      const program = (name) => [name, readFileSync(new URL(`programs/${name}`, import.meta.url), "utf8")];
      const compilerOptions = {
        ...STRICTEST,
        ...HOSTS[host],
        target: "es2020",
        module: "nodenext",
        allowUnreachableCode: false,
      };
      const cwd = folderWith({
        "package.json": '{"type":"module"}',
        "tsconfig.json": JSON.stringify({ compilerOptions }),
        ...Object.fromEntries([
          ...Object.entries(apps).map(([name, app]) => [`${name}-api.ts`, sourceOf(app)]),
          ...singleRouteClients(),
          program("tour-calls.ts"),
          program("types.ts"),
        ]),
      });
      const result = await new Promise((resolve) =>
        execFile(process.execPath, [tsc, "--pretty", "false"], { cwd }, (error, stdout) =>
          resolve({ stdout, status: error?.code ?? 0 }),
        ),
      );
      expect(result).toEqual({ stdout: "", status: 0 });
    },
  );
}
