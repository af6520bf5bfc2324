import { dependency } from "../routing/dependencies/dependency.js";
import { resolveOutsideRequest } from "./resolve.js";
import type { Runtime } from "./runtime.js";

/**
 * Returns a function that opens a resource on first use. The resource is an app-scoped dependency, so it outlasts the
 * shutdown hooks, and a restarted app gets a new one. Its `abort` is called if the shutdown timeout passes.
 */
export function appResource<T extends { abort?(): unknown; close(): unknown }>(
  runtime: Runtime,
  open: () => Promise<T>,
): () => Promise<T> {
  const { abortCallbacks } = runtime.lifespan;
  let opened: Promise<T> | undefined;
  async function* provide() {
    const resource = await open().catch((error) => {
      opened = undefined;
      throw error;
    });
    const abort = () => resource.abort?.();
    abortCallbacks.add(abort);
    yield resource;
    abortCallbacks.delete(abort);
    opened = undefined;
    await resource.close();
  }
  return () => {
    opened ??= resolveOutsideRequest(
      runtime,
      { resource: dependency(provide, { scope: "app" }) },
      ({ resource }) => resource as T,
    );
    return opened;
  };
}
