// Hooks that make a user's files ES modules, with one copy of typewell.
import { readFileSync } from "node:fs";
import type { ResolveFnOutput, ResolveHookContext } from "node:module";
import { compileFunction } from "node:vm";
import { OWN_CODE } from "../../../platform/bundle.js";
import type { NextResolve, Resolved } from "./hook.js";

function isModuleSyntax(url: URL): boolean {
  try {
    compileFunction(readFileSync(url, "utf8"));
    return false;
  } catch {
    return true;
  }
}

/** As CommonJS, a user's file would `require` a second copy of typewell, and could not use `await` at its top. */
function asModule(resolved: ResolveFnOutput): ResolveFnOutput {
  if (resolved.format === "module" || !resolved.url.startsWith("file:")) return resolved;
  // Tsx adds a query to the URL of a file that it treats as CommonJS.
  const url = new URL(resolved.url.replace(/(\?|%3F)tsx-commonjs-.*/, ""));
  if (url.pathname.includes("/node_modules/")) return resolved;
  const isModule = /\.[jt]sx$|\.ts$/.test(url.pathname) || (url.pathname.endsWith(".js") && isModuleSyntax(url));
  if (!isModule) return resolved;
  return { ...resolved, url: url.href, format: "module" };
}

/** `typewell` is always the running copy, whatever is installed beside the app or mapped in its tsconfig.json. */
function ownEntry(specifier: string): string | undefined {
  const match = /^typewell(\/[a-z]+)?$/.exec(specifier);
  return match ? new URL(`.${match[1] ?? ""}/index.js`, OWN_CODE).href : undefined;
}

export function resolve(specifier: string, context: ResolveHookContext, next: NextResolve): Resolved {
  const isImport = context.conditions.includes("import");
  const resolved = next((isImport && ownEntry(specifier)) || specifier, context);
  if (!isImport) return resolved;
  return "then" in resolved ? resolved.then(asModule) : asModule(resolved);
}
