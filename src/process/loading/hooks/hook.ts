import type { ResolveFnOutput, ResolveHookContext } from "node:module";
import { fileURLToPath } from "node:url";
import { OWN_CODE } from "../../../platform/bundle.js";

/** Each hook suits both `module.register`, where `next` returns a promise, and `module.registerHooks`, where it does not. */
export type Resolved = ResolveFnOutput | Promise<ResolveFnOutput>;
export type NextResolve = (specifier: string, context: ResolveHookContext) => Resolved;

/** The path of a module that is the user's own. Node has followed the link to a workspace package, so that counts too. */
export function userFileAt(url: string | undefined): string | undefined {
  if (!url?.startsWith("file:") || url.includes("/node_modules/") || url.startsWith(OWN_CODE as string))
    return undefined;
  return fileURLToPath(url);
}
