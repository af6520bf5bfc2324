import { t } from "typewell";
import { channel } from "typewell/channels";
import { describe, expect, test } from "vitest";
import { makeChannel } from "./setup.js";
import { channelSuite } from "./suite.js";

describe("on every back end", () => channelSuite(() => undefined));

const message = t.int();

test.each([
  [(app) => channel(app, "news", { message }), 'This app has a channel "news" already'],
  [(app) => channel(app, "a:b", { message }), '"a:b" cannot name a channel'],
  [(app) => channel(app, "other"), 'The option message of the channel "other"'],
  [(app) => channel(app, "other", { message, redisURL: "" }), '"redisURL" is not an option'],
  [(app) => channel(app, "other", { message, redisUrl: "localhost" }), "redisUrl is no Redis URL"],
  [() => channel("other", { message }), "channel takes an App first"],
])("a mistake in a declaration is named: %#", (declare, error) => {
  expect(() => declare(makeChannel().app)).toThrow(error);
});
