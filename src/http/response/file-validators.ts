import { createReadStream, type Stats } from "node:fs";

/** A larger file would keep its first request waiting for the hash. */
const MAX_HASHED_BYTES = 8 * 1024 * 1024;
const MAX_CACHED_TAGS = 10_000;
/** File times are coarse: for this long, a file can change again and keep the same ones. */
const TIME_RESOLUTION_MS = 2000;
/** Reproducible builds stamp every file with one date: in 1970, 1980, 1985 or 2000. */
const EARLIEST_REAL_TIME = Date.UTC(2001, 0);

const cache = new Map<string, { version: string; etag: Promise<string> }>();

async function hashOf(path: string): Promise<string> {
  const hash = (await import("node:crypto")).createHash("sha256");
  for await (const chunk of createReadStream(path)) hash.update(chunk);
  return `"${hash.digest().toString("base64url", 0, 18)}"`;
}

/**
 * A strong ETag. Two releases of a file can have the same size and modification time, so it is a hash of the content,
 * on which replicas also agree. A large file's has its change time instead, which no build tool can set.
 */
export async function etagOf(path: string, { ino, size, mtimeMs, ctimeMs }: Stats): Promise<string> {
  const version = [ino, size, mtimeMs * 1000, ctimeMs * 1000].map((part) => Math.round(part).toString(36)).join("-");
  if (size > MAX_HASHED_BYTES) return `"${version}"`;
  const cached = cache.get(path);
  if (cached?.version === version) return cached.etag;
  const etag = hashOf(path);
  if (Math.abs(Date.now() - ctimeMs) < TIME_RESOLUTION_MS) return etag;
  if (cache.size >= MAX_CACHED_TAGS) cache.delete(cache.keys().next().value as string);
  cache.set(path, { version, etag });
  etag.catch(() => cache.delete(path));
  return etag;
}

/** Undefined for a build's fixed time, by which every release would look unmodified. */
export const lastModifiedOf = ({ mtime, mtimeMs }: Stats): string | undefined =>
  mtimeMs < EARLIEST_REAL_TIME ? undefined : mtime.toUTCString();
