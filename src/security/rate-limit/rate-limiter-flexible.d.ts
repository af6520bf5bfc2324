// The package's index loads every store, and with them `node:cluster`. Its files have no types of their own.
declare module "rate-limiter-flexible/lib/RateLimiterRedis.js" {
  export { RateLimiterRedis as default } from "rate-limiter-flexible";
}
