import { HttpError, Router } from "typewell";
import { Problem, SyncQueued, SyncStatus } from "../models.js";
import { syncFeed } from "../sync/task.js";

export const sync = new Router({
  prefix: "/sync_coronavirus_data",
  tags: ["sync"],
  responses: { 503: { model: Problem, description: "The task queue is unavailable" } },
});

for (const method of ["get", "post"] as const) {
  sync[method](
    "/jhu",
    {
      name: `${method}_sync`,
      summary: "Queue a sync from the feed",
      description: "While a sync is waiting or running, this gives that one's id.",
      response: SyncQueued,
    },
    async (_, ctx) => {
      ctx.response.headers.set("Cache-Control", "no-store");
      return { message: "The sync is queued.", task_id: await syncFeed.enqueue(undefined, { key: "jhu" }) };
    },
  );
}

// Every GET answers HEAD, so a link checker would otherwise start a sync.
sync.head("/jhu", { includeInSchema: false }, () => {
  throw new HttpError(405, undefined, { headers: { allow: "GET, POST" } });
});

sync.get(
  "/jhu/{task_id}",
  {
    summary: "Read a sync's progress and outcome",
    response: SyncStatus,
    responses: { 404: { model: Problem, description: "Sync not found" } },
  },
  async ({ task_id }, ctx) => {
    const state = await syncFeed.status(task_id);
    if (!state) throw new HttpError(404, "Sync not found");
    ctx.response.headers.set("Cache-Control", "no-store");
    return state;
  },
);
