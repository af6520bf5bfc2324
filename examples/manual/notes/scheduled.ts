import { App, t } from "typewell";
import { taskQueue } from "typewell/tasks";
import { database } from "./database.js";

export const app = new App();
const queue = taskQueue(app);

export const countNotes = queue.task(
  "count-notes",
  { schedule: { cron: "0 7 * * *", timeZone: "Europe/Oslo" }, params: { db: database }, result: t.int() },
  async ({ db }, ctx) => {
    const { count } = await db
      .selectFrom("note")
      .select(db.fn.countAll<number>().as("count"))
      .executeTakeFirstOrThrow();
    ctx.log.info({ count }, "Counted the notes");
    return count;
  },
);
