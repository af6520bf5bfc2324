import { serve } from "typewell";
import { WebSocket } from "ws";
import { createClient, orThrow } from "./api.js";
import { app } from "./main.js";

const server = await serve(app, { port: 0, accessLog: false });
// Only Node 20 needs the option WebSocket.
const api = createClient({ baseUrl: server.url, WebSocket });

console.log(orThrow(await api.post("/photos", { body: { photo: new File(["abc"], "tea.png") } })), "bytes");

for await (const { event, data } of orThrow(await api.get("/news"))) console.log(event, data.name);

const socket = await api.websocket("/echo");
socket.send("Hello");
for await (const text of socket) {
  console.log(text);
  socket.close();
}

await server.close();
