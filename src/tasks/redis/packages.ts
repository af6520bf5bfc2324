export type Packages = Awaited<ReturnType<typeof loadPackages>>;

/** What every key in Redis starts with, before the queue's name. */
export const PREFIX = "typewell";

/** The braces put all of a queue's keys in one slot, without which Redis in cluster mode refuses BullMQ's scripts. */
export const nameInRedis = (queue: string): string => `{${queue}}`;

/** BullMQ and its Redis client, which users install only if they need them. */
export async function loadPackages() {
  try {
    const [{ Queue, Worker, DelayedError, WaitingError }, { Redis }] = await Promise.all([
      import("bullmq"),
      import("ioredis"),
    ]);
    return { Queue, Worker, DelayedError, WaitingError, Redis };
  } catch (cause) {
    if (!/MODULE_NOT_FOUND$/.test(`${(cause as NodeJS.ErrnoException).code}`)) throw cause;
    throw new Error("Tasks on Redis need two more packages. Run: npm install bullmq ioredis", { cause });
  }
}
