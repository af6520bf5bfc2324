/** Whether this is Cloudflare Workers, or its runtime, workerd. */
export const isWorkers = (): boolean =>
  (globalThis as { navigator?: { userAgent?: string } }).navigator?.userAgent === "Cloudflare-Workers";

/** Workers have a `node:fs`, but no disk behind it: a file would only seem to be missing, or be lost once written. */
export function requireFileSystem(caller: string, fix: string): void {
  if (isWorkers()) throw new Error(`${caller} needs a file system, which Cloudflare Workers lack. ${fix}`);
}
