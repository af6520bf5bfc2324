import { App } from "typewell";

export const app = new App();

app.websocket("/echo", async (_, socket) => {
  for await (const message of socket) await socket.send(`You said: ${message}`);
});
