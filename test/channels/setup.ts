import { App, t } from "typewell";
import { channel } from "typewell/channels";
import { onTestFinished } from "vitest";
import { recordingLogger } from "../tasks/setup.js";

/** An app with a channel, which is closed after the test. Its log goes to `lines`. */
export function makeChannel(options = {}, name = "news") {
  const lines = [];
  const app = new App({ log: recordingLogger(lines) });
  onTestFinished(() => app.close());
  return { app, lines, news: channel(app, name, { message: t.int(), ...options }) };
}

export async function take(subscription, count) {
  const messages = [];
  while (messages.length < count) messages.push((await subscription.next()).value);
  return messages;
}

export const range = (length) => Array.from({ length }, (_, at) => at);
