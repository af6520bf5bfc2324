export type { RedisClient, RedisOptions } from "../redis/options.js";
export { QueueUnavailableError } from "./errors.js";
export { taskQueue } from "./queue.js";
export type * from "./types.js";
