import { channel } from "typewell/channels";
import type { TaskContext } from "typewell/tasks";
import { app } from "../app.js";
import { SyncStatus } from "../models.js";
import { environment } from "../settings.js";

/** Each sync's id is a topic. */
export const syncProgress = channel(app, "tracker/sync-progress", {
  message: SyncStatus.pick("progress", "note"),
  redisUrl: environment.redisUrl,
  // Without Redis, a sync is known only to the process that runs it, so its progress need reach no other.
  allowPerWorker: true,
});

/** Stores the progress for those who ask later, and sends it to those who are watching. */
export function reportProgress(ctx: TaskContext, progress: number, note: string): void {
  ctx.progress(progress, note);
  // Lost progress is no reason to fail a sync, and the channel logs an outage.
  syncProgress.publish({ progress, note }, { topic: ctx.id }).catch(() => {});
}
