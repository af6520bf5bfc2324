import { waitAtMost } from "../lifecycle/waiting.js";
import { allowsBody } from "../status.js";
import { type ByteStream, END, mapPull, type Pull, pullFrom, type Source, startingWith, toBytes } from "../stream.js";
import { isResponse, Reply } from "./reply.js";

/** How long the headers wait for a stream's first item. A client does not count as connected until it has them. */
const FIRST_ITEM_MS = 250;

export const NO_ITEM_YET: unique symbol = Symbol("no item yet");

/** The first item, or `NO_ITEM_YET` if the headers can wait no longer. */
export function withHeaderDeadline<T>(reading: Promise<T>): Promise<T | typeof NO_ITEM_YET> {
  return waitAtMost(FIRST_ITEM_MS, reading, NO_ITEM_YET);
}

export const lateReplyError = (subject: string): Error =>
  new Error(
    `${subject} returned a reply after its headers were sent. They wait ${FIRST_ITEM_MS} ms for that. Move a slower check to a dependency.`,
  );

/** A generator's items, and the reply that it has returned, if any. An error that it returns is thrown. */
export function pullWithReply<T>(source: Source<T>): { items: Pull<T>; returned(): Reply | Response | undefined } {
  let returned: Reply | Response | undefined;
  const items = pullFrom(source, (value) => {
    if (value instanceof Error) throw value;
    if (value instanceof Reply || isResponse(value)) returned = value;
  });
  return { items, returned: () => returned };
}

/** Makes a generator the body of `reply`. Until its first item, it can throw, or return another reply instead. */
export function streamGenerator(reply: Reply, generator: Source<unknown>): Reply {
  const { items, returned } = pullWithReply(generator);
  const body: ByteStream = mapPull(items, toBytes);
  reply.body = body;
  reply.resolve = async ({ method }) => {
    reply.resolve = undefined;
    // A generator whose body is not sent is not started.
    if (reply.body !== body || method === "HEAD" || !allowsBody(reply.status)) return reply;
    const reading = body.read();
    await withHeaderDeadline(reading).catch(async (error) => {
      await body.cancel();
      throw error;
    });
    const instead = returned();
    if (instead) return instead;
    const first = reading.then((chunk) => {
      if (chunk === END && returned()) throw lateReplyError("The generator of reply.stream");
      return chunk;
    });
    // If the body is never read, nothing else would handle a rejection.
    first.catch(() => {});
    reply.body = startingWith([first], body);
    return reply;
  };
  return reply;
}
