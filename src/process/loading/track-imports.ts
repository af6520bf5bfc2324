import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { MessageChannel, receiveMessageOnPort } from "node:worker_threads";
import { userFileAt } from "./hooks/hook.js";
import { registerHooks } from "./hooks/register.js";

/** Calls `onImport` with each of the user's files that is imported. Returns the function that reports all so far at once. */
export async function trackImports(onImport: (file: string) => void): Promise<() => void> {
  const { port1: port, port2 } = new MessageChannel();
  port.on("message", onImport).unref();
  await registerHooks("report-imports.js", port2);
  return () => {
    for (let queued = receiveMessageOnPort(port); queued; queued = receiveMessageOnPort(port)) onImport(queued.message);
    // Hooks in the loader's thread do not see `require`.
    for (const path of Object.keys(createRequire(import.meta.url).cache))
      if (userFileAt(pathToFileURL(path).href)) onImport(path);
  };
}
