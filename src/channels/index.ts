export type { RedisClient, RedisOptions } from "../redis/options.js";
export { channel } from "./channel.js";
export { ChannelUnavailableError, SlowSubscriberError } from "./errors.js";
export type * from "./types.js";
