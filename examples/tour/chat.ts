import { type App, Router, t } from "typewell";
import { channel, SlowSubscriberError } from "typewell/channels";
import { views } from "./pages.js";

const name = t.string({ trim: true, minLength: 1, maxLength: 30 });
const Said = t.object({ text: t.string({ trim: true, minLength: 1, maxLength: 500 }) });
const Heard = t.object({ kind: t.literal(["joined", "said", "left"]), name: t.string(), text: t.string().optional() });

/** With REDIS_URL, all workers share one room. Without it, each process has its own. */
export function chatOf(app: App): Router {
  const room = channel(app, "chat", { message: Heard, redisUrl: process.env.REDIS_URL, allowPerWorker: true });
  const chat = new Router({ prefix: "/app/chat" });

  chat.get("", { params: { name: name.default("Guest") }, format: "html" }, ({ name }, ctx) =>
    views.render(ctx, "chat.html", { name }),
  );

  chat.websocket(
    "/room",
    { name: "room", params: { name }, receive: Said, send: Heard },
    async ({ name }, socket, { signal }) => {
      const messages = room.subscribe({ signal });
      async function listen() {
        try {
          for await (const message of messages) await socket.send(message);
        } catch (error) {
          if (!(error instanceof SlowSubscriberError)) throw error;
          socket.close(1013, "Too far behind");
        }
      }
      async function speak() {
        await room.publish({ kind: "joined", name });
        try {
          for await (const { text } of socket) await room.publish({ kind: "said", name, text });
        } finally {
          await room.publish({ kind: "left", name });
        }
      }
      await Promise.all([listen(), speak()]);
    },
  );

  return chat;
}
