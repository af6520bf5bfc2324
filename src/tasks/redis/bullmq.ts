import type { ConnectionOptions, Worker } from "bullmq";
import type { Client, ClientFactory } from "../../redis/client-factory.js";
import { isMissingPackage, isReplyError } from "../../redis/errors.js";

export type BullMQ = Pick<typeof import("bullmq"), "Queue" | "Worker" | "DelayedError" | "WaitingError">;

/** The braces put all of a queue's keys in one slot, without which Redis in cluster mode rejects BullMQ's scripts. */
export const nameInRedis = (queue: string): string => `{${queue}}`;

/** BullMQ, which users install only if they need it. */
export async function loadBullMQ(): Promise<BullMQ> {
  // Bundlers follow a literal name, and accept a missing package only where `try` and `await` stand right around it.
  try {
    const { Queue, Worker, DelayedError, WaitingError } = await import("bullmq");
    // The peer range has all of 5.x, so that an app which uses an early one for itself can install typewell.
    if (!WaitingError) throw new Error("Tasks on Redis need BullMQ 5.58 or later. Run: npm update bullmq");
    return { Queue, Worker, DelayedError, WaitingError };
  } catch (cause) {
    if (!isMissingPackage(cause)) throw cause;
    throw new Error("Tasks on Redis need two more packages. Run: npm install bullmq ioredis", { cause });
  }
}

/**
 * BullMQ reads the server's version from INFO, which a user without @dangerous may not send. Its `skipVersionCheck`
 * assumes Redis 5, and so rounds delays up to seconds and scans lists for a status. A server with users is 6 or later.
 */
export function tolerateRejectedInfo(client: Client): void {
  const info = client.info.bind(client);
  client.info = () => info().catch((error) => (isReplyError(error) ? "redis_version:6.2.0" : Promise.reject(error)));
}

/** The options with which a BullMQ queue or worker uses a client of ours. */
export function connectionOptions(client: Client, { keyPrefix }: ClientFactory) {
  tolerateRejectedInfo(client);
  return { connection: client as ConnectionOptions, prefix: `${keyPrefix}typewell` };
}

/**
 * Closes a worker without waiting for its jobs. BullMQ 5 then removes the listeners of its connections, and one that is
 * still connecting emits its failure afterwards. With no listener, that is an unhandled rejection, which ends the process.
 */
export async function closeWorker(worker: Worker): Promise<void> {
  await worker.close(true);
  const { connection, blockingConnection } = Object(worker);
  for (const emitter of [connection, blockingConnection]) emitter?.on("error", () => {});
}
