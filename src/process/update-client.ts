import { relative } from "node:path";
import type { ServeConfig } from "./serve-config.js";
import type { OnStarted } from "./start-server.js";

/** For `typewell dev --client`. It is passed to `startServer`, so that a bundle of `serve` has no generator in it. */
export async function clientUpdater({ client }: ServeConfig): Promise<OnStarted | undefined> {
  if (client === undefined) return undefined;
  const { writeClient } = await import("../client/file.js");
  const { generateClient } = await import("../client/generate.js");
  const shown = relative(".", client);
  return (runtime) => {
    try {
      if (writeClient(client, generateClient(runtime))) runtime.log.info(`Wrote ${shown}`);
    } catch (error) {
      // No reason to stop serving.
      runtime.log.error(`${shown} was not written: ${(error as Error).message}.`);
    }
  };
}
