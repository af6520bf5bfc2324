import { randomUUID } from "node:crypto";
import { App } from "typewell";
import { taskQueue } from "typewell/tasks";
import { onTestFinished, vi } from "vitest";

export function recordingLogger(lines, bound = {}) {
  const method = (level) => (first, second) =>
    lines.push({ level, ...bound, ...(typeof first === "string" ? { msg: first } : { ...first, msg: second }) });
  const levels = Object.fromEntries(["debug", "info", "warn", "error"].map((level) => [level, method(level)]));
  return { ...levels, child: (fields) => recordingLogger(lines, { ...bound, ...fields }) };
}

/** An app with a queue of its own, which is closed after the test. Its log goes to `lines`. */
export function makeQueue(options = {}, appOptions = {}) {
  const lines = [];
  const app = new App({ log: recordingLogger(lines), ...appOptions });
  const queue = taskQueue(app, { name: randomUUID(), ...options });
  onTestFinished(() => app.close());
  return { app, queue, lines };
}

/** Tries until `check` gives something and does not throw. */
export const until = (check) =>
  vi.waitFor(
    async () => {
      const found = await check();
      if (!found) throw new Error(`Still waiting for ${check}`);
      return found;
    },
    { timeout: 25_000, interval: 10 },
  );

export const stateWhen = (task, id, test) =>
  until(async () => {
    const state = await task.status(id);
    if (!test(state)) throw new Error(`The state is still ${JSON.stringify(state)}`);
    return state;
  });

export const ended = (task, id) => stateWhen(task, id, ({ status }) => status === "succeeded" || status === "failed");

/** A promise that the test resolves. It is opened after the test, so that a failure cannot hold the shutdown up. */
export function gate() {
  let open: () => void;
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  onTestFinished(() => open());
  return { open, opened };
}
