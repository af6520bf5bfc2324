import { Cluster, Redis } from "ioredis";
import { App, dependency, model, type Secret, t } from "typewell";
import { taskQueue } from "typewell/tasks";

class Mail extends model({ to: t.email(), token: t.secret(), urgent: t.boolean().default(false) }) {}
const mailer = dependency(async function* () {
  yield { send: (to: string) => to.length };
});

export const queue = taskQueue(new App(), { redisUrl: process.env.REDIS_URL });

taskQueue(new App(), { redis: () => new Redis() });
taskQueue(new App(), { redis: () => new Cluster([]) });
// @ts-expect-error: the option is a function
taskQueue(new App(), { redis: new Redis() });

export const send = queue.task(
  "send",
  { payload: Mail, params: { mailer }, result: t.object({ outcome: t.literal(["sent"]), at: t.datetime() }) },
  async ({ payload, mailer }, ctx) => {
    payload satisfies Mail;
    payload.token satisfies Secret;
    ctx.progress(mailer.send(payload.to), "Sending");
    return { outcome: "sent", at: new Date() };
  },
);

const id: string = await send.enqueue({ to: "a@example.com", token: "text" }, { delay: 1, key: "a" });
// @ts-expect-error a field is missing
send.enqueue({ to: "a@example.com" });
// @ts-expect-error the payload is missing
send.enqueue();

const state = await send.status(id);
if (state?.status === "succeeded") state.result.at satisfies Date;
if (state?.status === "failed") state.error satisfies string;
// @ts-expect-error only a task that has succeeded has a result
state?.result.at;

export const tidy = queue.task("tidy", () => {});
tidy.enqueue();
tidy.enqueue(undefined, { delay: 60 });
// @ts-expect-error the options come second
tidy.enqueue({ delay: 60 });

queue.task("optional", { payload: t.int().optional() }, ({ payload }) => payload ?? 0).enqueue(undefined);
// @ts-expect-error it has no payload
queue.task("bare", { params: { mailer } }, ({ payload }) => payload);
// @ts-expect-error the result does not fit
queue.task("count", { result: t.int() }, async () => "many");
// @ts-expect-error a task has no request to read a parameter from
queue.task("paged", { params: { skip: t.int() } }, () => {});
