import { App, model, t } from "typewell";

class Question extends model({ text: t.string({ maxLength: 200 }) }) {}
class Answer extends model({ room: t.int(), text: t.string() }) {}

export const app = new App();

app.websocket(
  "/rooms/{room}",
  { params: { room: t.int() }, receive: Question, send: Answer },
  async ({ room }, socket) => {
    for await (const question of socket) await socket.send({ room, text: question.text.toUpperCase() });
  },
);
