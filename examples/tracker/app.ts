import { App } from "typewell";
import { taskQueue } from "typewell/tasks";
import { environment } from "./settings.js";

// These stand apart from main.ts, since routers import tasks, tasks need the queue, and main.ts imports the routers.
export const app = new App({
  title: "COVID-19 tracker",
  description: "Cumulative counts of cases by city and day. The page is at [/coronavirus/](coronavirus/).",
  version: "1.0.0",
});

export const queue = taskQueue(app, { name: "tracker", redisUrl: environment.redisUrl });
