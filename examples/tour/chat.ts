import { type Infer, Router, type Socket, t } from "typewell";
import { views } from "./pages.js";

export const chat = new Router({ prefix: "/app/chat" });

const name = t.string({ trim: true, minLength: 1, maxLength: 30 });
const Said = t.object({ text: t.string({ trim: true, minLength: 1, maxLength: 500 }) });
const Heard = t.object({ kind: t.literal(["joined", "said", "left"]), name: t.string(), text: t.string().optional() });

/** Who is here, and how many messages each has yet to take. One process is one room: workers do not share it. */
const room = new Map<Socket<unknown, Infer<typeof Heard>>, { behind: number }>();

function announce(message: Infer<typeof Heard>): void {
  for (const [socket, member] of room) {
    // Nobody waits for a slow reader, and its backlog must not grow without end.
    if (++member.behind > 1000) socket.close(1013, "Too far behind");
    else
      socket.send(message).then(
        () => member.behind--,
        () => room.delete(socket),
      );
  }
}

chat.get("", { params: { name: name.default("Guest") }, includeInSchema: false }, ({ name }, ctx) =>
  views.render(ctx, "chat.html", { name }),
);

chat.websocket("/room", { name: "room", params: { name }, receive: Said, send: Heard }, async ({ name }, socket) => {
  room.set(socket, { behind: 0 });
  announce({ kind: "joined", name });
  try {
    for await (const { text } of socket) announce({ kind: "said", name, text });
  } finally {
    room.delete(socket);
    announce({ kind: "left", name });
  }
});
