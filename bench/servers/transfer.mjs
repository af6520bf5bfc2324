import { App, reply, serve, t } from "../../dist/index.js";

const app = new App();

app.post("/upload", { params: { file: t.file() } }, async ({ file }) => {
  let size = 0;
  for await (const chunk of file.stream()) size += chunk.length;
  return size;
});

app.get("/file", () => reply.file(process.env.FILE));

app.get("/generated", { params: { size: t.int() } }, function* ({ size }) {
  for (let sent = 0; sent < size; sent += 50_000) yield Buffer.alloc(50_000, sent % 251);
});

await serve(app, { port: Number(process.env.PORT), accessLog: false });
