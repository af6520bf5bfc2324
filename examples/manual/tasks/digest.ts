import { App } from "typewell";
import { taskQueue } from "typewell/tasks";

export const app = new App();
const queue = taskQueue(app, { redisUrl: process.env.LETTERS_REDIS_URL });

queue.task("digest", { schedule: { cron: "0 7 * * *", timeZone: "Europe/Oslo" }, timeout: 60 }, (_, ctx) => {
  ctx.log.info("Sending the digest");
});
