import { HttpError, Router } from "typewell";
import { rateLimit } from "typewell/security";
import { Problem, SyncQueued, SyncStatus } from "../models.js";
import { environment } from "../settings.js";
import { syncProgress } from "../sync/progress.js";
import { requestSync, syncFeed } from "../sync/task.js";

export const sync = new Router({
  prefix: "/sync_coronavirus_data",
  tags: ["sync"],
  responses: { 503: { model: Problem, description: "The task queue is unavailable" } },
});

const { syncLimit, redisUrl } = environment;
const limited = rateLimit({ name: "tracker-sync", limit: syncLimit, window: 60, redisUrl });

for (const method of ["get", "post"] as const) {
  sync[method](
    "/jhu",
    {
      name: `${method}_sync`,
      summary: "Queue a sync from the feed",
      description: "While a sync is waiting or running, this gives that one's id.",
      dependencies: [limited],
      response: SyncQueued,
    },
    async (_, ctx) => {
      ctx.response.headers.set("Cache-Control", "no-store");
      return { message: "The sync is queued.", task_id: await requestSync() };
    },
  );
}

// Every GET route also handles HEAD, so a link checker would otherwise start a sync.
sync.head("/jhu", { includeInSchema: false }, () => {
  throw new HttpError(405, undefined, { headers: { allow: "GET, POST" } });
});

async function statusOf(id: string) {
  const state = await syncFeed.status(id);
  if (!state) throw new HttpError(404, "Sync not found");
  return state;
}

const NOT_FOUND = { 404: { model: Problem, description: "Sync not found" } };

sync.get(
  "/jhu/{task_id}",
  {
    summary: "Read a sync's progress and outcome",
    response: SyncStatus,
    responses: NOT_FOUND,
  },
  async ({ task_id }, ctx) => {
    const state = await statusOf(task_id);
    ctx.response.headers.set("Cache-Control", "no-store");
    return state;
  },
);

/** A channel may lose a message, and a worker may die. So the outcome comes from the stored status, read this often. */
const STATUS_INTERVAL_MS = 500;

sync.get(
  "/jhu/{task_id}/events",
  { summary: "Follow a sync until it ends", format: "sse", response: SyncStatus, responses: NOT_FOUND },
  async function* ({ task_id }, ctx) {
    for (;;) {
      const interval = AbortSignal.timeout(STATUS_INTERVAL_MS);
      // Before the status is read, so that nothing falls between the two.
      const updates = syncProgress.subscribe({ topic: task_id, signal: AbortSignal.any([ctx.signal, interval]) });
      const state = await statusOf(task_id);
      yield state;
      if (state.status === "succeeded" || state.status === "failed") return;
      for await (const { progress, note } of updates)
        if (progress >= state.progress) yield { ...state, status: "running" as const, progress, note };
      // The client has left, or the server is shutting down.
      if (!interval.aborted) return;
    }
  },
);
