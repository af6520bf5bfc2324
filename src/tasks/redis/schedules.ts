import type { JobsOptions, Queue } from "bullmq";
import type { Client } from "../../redis/client-factory.js";
import type { TaskDefinition } from "../declare.js";
import { TICK_PAYLOAD } from "../schedules/cron.js";

/** A BullMQ queue, and the client that it runs on. */
export interface QueueApi {
  readonly queue: Queue;
  readonly client: Client;
}

/** A hash from each task's name to the time at which its schedule, or the lack of one, was declared. */
const declaredKey = (queue: Queue) => queue.toKey("schedules-declared");

/** Later than the declaration that is stored, even if that came from a machine whose clock is ahead. */
const timeAfter = (stored: string | null | undefined) => Math.max(Date.now(), Number(stored ?? 0) + 1);

/** Removes a schedule, so that the workers which are running now do not restore it. Returns whether there was one. */
export async function removeSchedule({ queue, client }: QueueApi, name: string): Promise<boolean> {
  const key = declaredKey(queue);
  await client.hset(key, name, timeAfter(await client.hget(key, name)));
  const scheduler = await queue.getJobScheduler(name);
  await queue.removeJobScheduler(name);
  return scheduler !== undefined;
}

/**
 * Keeps BullMQ's job schedulers as one worker declares them. Workers store their schedules again when Redis has lost
 * them, and during a rolling deploy they disagree. So the latest declaration wins: that of the worker which started last.
 */
export class ScheduleSync {
  /** When this worker declared each task that has a schedule, or whose schedule it has removed. */
  private readonly declaredAt = new Map<string, number>();
  private readonly seen = new Set<string>();

  constructor(
    private readonly tasks: ReadonlyMap<string, TaskDefinition>,
    private readonly jobOptions: JobsOptions,
  ) {}

  /** False where the worker has nothing to do with schedules, and so need not ask Redis again. */
  get isNeeded(): boolean {
    return this.declaredAt.size > 0 || this.seen.size < this.tasks.size;
  }

  async run({ queue, client }: QueueApi): Promise<void> {
    const key = declaredKey(queue);
    // In this order, a schedule that is being removed is never mistaken for a lost one.
    const schedulers = await queue.getJobSchedulers();
    const times = new Map(Object.entries(await client.hgetall(key)));
    for (const { name, schedule } of this.tasks.values()) {
      const stored = schedulers.find((scheduler) => scheduler?.key === name);
      if (!this.seen.has(name) && (schedule || stored || times.has(name)))
        this.declaredAt.set(name, timeAfter(times.get(name)));
      this.seen.add(name);
      const ours = this.declaredAt.get(name);
      const latest = Number(times.get(name) ?? 0);
      if (ours === undefined || ours < latest) continue;
      if (ours > latest) await client.hset(key, name, ours);
      if (!schedule) {
        if (stored) await queue.removeJobScheduler(name);
      } else if (stored?.pattern !== schedule.cron || stored.tz !== schedule.timeZone) {
        // Only when it differs: storing a schedule drops its pending tick, even one that is overdue.
        const repeat = { pattern: schedule.cron, tz: schedule.timeZone };
        await queue.upsertJobScheduler(name, repeat, { name, data: TICK_PAYLOAD, opts: this.jobOptions });
      }
    }
  }
}
