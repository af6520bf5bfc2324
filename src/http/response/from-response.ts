import { HeaderMap } from "../headers.js";
import { type ByteStream, END, mapPull, pullFrom, startingWith, toBytes } from "../stream.js";
import { isDecoded, removeEncoding } from "./content-encoding.js";
import { removeHopByHop } from "./hop-by-hop.js";
import { type Body, Reply } from "./reply.js";

const NOT_YET = Symbol("not yet");
const MAX_READ_AHEAD = 4;

/**
 * A `Response` shows every body as a stream. One that ends without a wait is buffered, so that it gets a length,
 * and its dependencies commit before it is sent.
 */
export async function bodyOf(stream: ByteStream): Promise<Body> {
  const chunks: Uint8Array[] = [];
  const later = new Promise<typeof NOT_YET>((resolve) => setImmediate(resolve, NOT_YET));
  for (;;) {
    const reading = stream.read();
    const chunk = await Promise.race([reading, later]);
    if (chunk === END) return Buffer.concat(chunks);
    if (chunk === NOT_YET || chunks.length === MAX_READ_AHEAD) return startingWith([...chunks, reading], stream);
    chunks.push(chunk);
  }
}

/** The types that `new Response(text)` and `Response.json` set by themselves. */
const DEFAULT_TYPES = new Set(["text/plain;charset=UTF-8", "application/json"]);

/** A standard `Response` as a reply. It cannot tell a default from the same value given, so a 200 counts as a default. */
export async function fromResponse(response: Response, method: string): Promise<Reply> {
  const { status, url } = response;
  const headers = new HeaderMap().assign(response.headers);
  removeHopByHop(headers, status);
  headers.delete("connection");
  if (isDecoded(response)) removeEncoding(headers);
  let body = response.body && (await bodyOf(mapPull(pullFrom(response.body), toBytes)));
  // A null body would be sent with `Content-Length: 0`, which is false for a HEAD. An empty stream has no length.
  if (body === null && method === "HEAD") body = pullFrom([]);

  const type = headers.get("content-type") ?? "";
  const reply = Reply.withDefaults(200, DEFAULT_TYPES.has(type) ? ["content-type", type] : [], body);
  if (DEFAULT_TYPES.has(type)) headers.delete("content-type");
  reply.headerMap.lines.push(...headers.lines);
  if (status !== 200) reply.status = status;
  reply.canSkipBody = url !== "" || response.body === null;
  return reply;
}
