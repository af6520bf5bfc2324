import { Redis } from "ioredis";
import { App } from "typewell";
import { taskQueue } from "typewell/tasks";

export const app = new App();
const sentinels = ["sentinel-1", "sentinel-2", "sentinel-3"].map((host) => ({ host, port: 26379 }));

export const queue = taskQueue(app, {
  redis: () => new Redis({ sentinels, name: "main", password: process.env.REDIS_PASSWORD, failoverDetector: true }),
});
