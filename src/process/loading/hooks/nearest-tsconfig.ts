// Tsx applies one tsconfig.json to a whole process. These hooks handle the files that belong to another one.
import { readFileSync } from "node:fs";
import { createRequire, type LoadFnOutput, type LoadHookContext, type ResolveHookContext } from "node:module";
import { pathToFileURL } from "node:url";
import { isMainThread } from "node:worker_threads";
import type { TransformOptions } from "esbuild";
import { type AppTsconfig, type Tsconfig, Tsconfigs } from "../tsconfigs.js";
import { type NextResolve, type Resolved, userFileAt } from "./hook.js";

let tsconfigs: Tsconfigs;

export function initialize(app: AppTsconfig): void {
  tsconfigs = new Tsconfigs(app);
}

/** The first attempt that succeeds, or else the outcome of `last`. */
function firstOf([attempt, ...rest]: (() => Resolved)[], last: () => Resolved): Resolved {
  if (!attempt) return last();
  try {
    const resolved = attempt();
    return "then" in resolved ? resolved.catch(() => firstOf(rest, last)) : resolved;
  } catch {
    return firstOf(rest, last);
  }
}

/** Tries the importer's own `paths`, then installed packages, and last the app's `paths`. */
export function resolve(specifier: string, context: ResolveHookContext, next: NextResolve): Resolved {
  const { parentURL, conditions } = context;
  const isBare = conditions.includes("import") && !/^(\.\.?(\/|$)|\/|(node|file|data):)/.test(specifier);
  const importer = isBare ? userFileAt(parentURL) : undefined;
  const tsconfig = importer === undefined ? undefined : tsconfigs.of(importer);
  if (!tsconfig || tsconfig.isApps) return next(specifier, context);
  const attempts = tsconfig
    .candidatesFor(specifier)
    .map((path) => () => next(pathToFileURL(path).href, { ...context, parentURL }));
  // Tsx does not apply the app's `paths` to an importer in node_modules.
  attempts.push(() => next(specifier, { ...context, parentURL: new URL("node_modules/_", parentURL).href }));
  return firstOf(attempts, () => {
    if (!tsconfig.hasAlias(specifier)) return next(specifier, { ...context, parentURL });
    const message = `Cannot find "${specifier}", imported from ${importer}. Check the paths in ${tsconfig.path}.`;
    throw Object.assign(new Error(message), { code: "ERR_MODULE_NOT_FOUND" });
  });
}

type Loaded = LoadFnOutput | Promise<LoadFnOutput>;

function compile(file: string, { compilerOptions }: Tsconfig): Loaded {
  const esbuild: typeof import("esbuild") = createRequire(import.meta.url)("esbuild");
  const source = readFileSync(file, "utf8");
  const options: TransformOptions = {
    sourcefile: file,
    loader: file.endsWith(".tsx") ? "tsx" : file.endsWith(".jsx") ? "jsx" : "ts",
    format: "esm",
    target: `node${process.versions.node}`,
    keepNames: true,
    sourcemap: "inline",
    tsconfigRaw: JSON.stringify({ compilerOptions }),
  };
  const toModule = ({ code }: { code: string }): LoadFnOutput => ({
    format: "module",
    source: code,
    shortCircuit: true,
  });
  if (isMainThread) return toModule(esbuild.transformSync(source, options));
  return esbuild.transform(source, options).then(toModule);
}

export function load(
  url: string,
  context: LoadHookContext,
  next: (url: string, context: LoadHookContext) => Loaded,
): Loaded {
  const file = context.format === "module" ? userFileAt(url) : undefined;
  if (!file || !/\.(m?ts|[jt]sx)$/.test(file)) return next(url, context);
  const tsconfig = tsconfigs.forCompiling(file);
  return !tsconfig || tsconfig.isApps ? next(url, context) : compile(file, tsconfig);
}
