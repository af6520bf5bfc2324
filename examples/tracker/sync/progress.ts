import { App } from "typewell";
import { channel } from "typewell/channels";
import type { TaskContext } from "typewell/tasks";
import { app } from "../app.js";
import { SyncStatus } from "../models.js";
import { environment } from "../settings.js";

const { redisUrl } = environment;

/**
 * Each sync's id is a topic. Without Redis, a sync is known only to the process that runs it, and the channel need reach
 * no other. It then gets an app of its own, since it would otherwise stop a start with `--workers`.
 */
export const syncProgress = channel(redisUrl?.reveal() ? app : new App(), "tracker/sync-progress", {
  message: SyncStatus.pick("progress", "note"),
  redisUrl,
});

/** Stores the progress for those who ask later, and sends it to those who are watching. */
export function reportProgress(ctx: TaskContext, progress: number, note: string): void {
  ctx.progress(progress, note);
  // Lost progress is no reason to fail a sync, and the channel logs an outage.
  syncProgress.publish({ progress, note }, { topic: ctx.id }).catch(() => {});
}
