// Hooks that post the path of each of the user's files that is imported.
import type { ResolveFnOutput, ResolveHookContext } from "node:module";
import type { MessagePort } from "node:worker_threads";
import { type NextResolve, type Resolved, userFileAt } from "./hook.js";

let port: MessagePort;

export function initialize(data: MessagePort): void {
  port = data;
}

function report(resolved: ResolveFnOutput): ResolveFnOutput {
  const file = userFileAt(resolved.url);
  if (file) port.postMessage(file);
  return resolved;
}

/** A file is reported before it is loaded, so one with a syntax error is too. */
export function resolve(specifier: string, context: ResolveHookContext, next: NextResolve): Resolved {
  const resolved = next(specifier, context);
  return "then" in resolved ? resolved.then(report) : report(resolved);
}
