import { createReadStream } from "node:fs";
import type { Settings } from "../settings.js";

/** A problem with the feed. Visitors see the message, so it names no path or address. */
export class FeedError extends Error {
  override name = "FeedError";
}

const QUERY = { source: "jhu", country_code: "CN", timelines: "true" };

async function request(address: string, signal: AbortSignal): Promise<AsyncIterable<Uint8Array> | []> {
  const url = new URL(address);
  for (const [name, value] of Object.entries(QUERY)) url.searchParams.set(name, value);
  const headers = new Headers({ accept: "application/json" });
  // `fetch` rejects a URL with credentials, and quotes them in its error.
  if (url.username || url.password) {
    const credentials = Buffer.from(decodeURIComponent(`${url.username}:${url.password}`));
    headers.set("authorization", `Basic ${credentials.toString("base64")}`);
    Object.assign(url, { username: "", password: "" });
  }
  const response = await fetch(url, { signal, headers });
  if (response.ok) return response.body ?? [];
  await response.body?.cancel();
  throw new FeedError(`The feed responded with the status ${response.status}.`);
}

function codeOf(error: unknown): string {
  const { code, cause } = error as { code?: string; cause?: { code?: string } };
  const found = cause?.code ?? code;
  return found ? ` (${found})` : "";
}

/** The feed's bytes, within the limits on time and size. */
export async function download(
  { feedUrl, feedTimeout, feedMaxBytes }: Settings,
  outer: AbortSignal,
): Promise<Uint8Array> {
  const isRemote = /^https?:\/\//i.test(feedUrl);
  const timeout = AbortSignal.timeout(Math.ceil(feedTimeout * 1000));
  const signal = AbortSignal.any([outer, timeout]);
  const chunks: Uint8Array[] = [];
  let size = 0;
  let hasResponded = false;
  try {
    const source = isRemote ? await request(feedUrl, signal) : createReadStream(feedUrl, { signal });
    hasResponded = isRemote;
    for await (const chunk of source) {
      size += chunk.length;
      if (size > feedMaxBytes) throw new FeedError(`The feed is larger than ${feedMaxBytes} bytes (FEED_MAX_BYTES).`);
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  } catch (cause) {
    if (cause instanceof FeedError || outer.aborted) throw cause;
    if (timeout.aborted)
      throw new FeedError(`The feed is too slow: it did not arrive within ${feedTimeout} seconds (FEED_TIMEOUT).`);
    if (hasResponded) throw new FeedError(`The feed was cut short after ${size} bytes.`, { cause });
    const what = isRemote ? "The feed could not be reached" : "The feed's file could not be read";
    throw new FeedError(`${what}${codeOf(cause)}. Check FEED_URL.`, { cause });
  }
}
