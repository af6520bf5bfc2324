import { once } from "node:events";
import { connect } from "node:net";
import { serve } from "typewell";
import { onTestFinished } from "vitest";
import { WebSocket } from "ws";

/** Serves an app on a free port until the test ends. The project `node-http` runs the same tests with `TEST_HTTP=node`. */
export async function start(app, options = {}) {
  const server = await serve(app, { port: 0, accessLog: false, http: process.env.TEST_HTTP, ...options });
  onTestFinished(() => server.close().catch(() => {}));
  return server;
}

/** A promise with its `open`, for a test to say when a handler may go on, or to learn that it has begun. */
export function gate() {
  let open: (value?: unknown) => void;
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return Object.assign(opened, { open });
}

/** A bare connection. `until(text)` waits for some text, and `ended` for the close; both give all that came. */
export async function dial({ port }, first = "", options = {}) {
  const socket = connect({ port, host: "127.0.0.1", ...options });
  onTestFinished(() => void socket.destroy());
  let text = "";
  socket.on("error", () => {});
  socket.on("data", (chunk) => {
    text += chunk.toString("latin1");
  });
  const ended = new Promise<string>((resolve) => socket.on("close", () => resolve(text)));
  await once(socket, "connect");
  socket.write(first);
  async function until(expected) {
    while (!text.includes(expected)) {
      if (socket.destroyed) throw new Error(`The connection closed before ${expected} came: ${text}`);
      await new Promise((resolve) => {
        const wake = () => resolve(socket.off("data", wake).off("close", wake));
        socket.on("data", wake).on("close", wake);
      });
    }
    return text;
  }
  return { socket, ended, until };
}

/** A request's head, from a line such as `GET /` and its headers. */
export const head = (line, ...headers) => `${[`${line} HTTP/1.1`, "Host: test", ...headers].join("\r\n")}\r\n\r\n`;

export const HANDSHAKE = [
  "Connection: Upgrade",
  "Upgrade: websocket",
  "Sec-WebSocket-Version: 13",
  `Sec-WebSocket-Key: ${Buffer.alloc(16).toString("base64")}`,
];

/** An open WebSocket, with the 101's `headers`, `ask(message)` for the next message, and `closed` for the code. */
export async function openSocket(url, ...options) {
  const socket = new WebSocket(url.replace(/^http/, "ws"), ...options);
  onTestFinished(() => socket.terminate());
  const closed = new Promise((resolve) => socket.on("close", resolve));
  const [[{ headers }]] = await Promise.all([once(socket, "upgrade"), once(socket, "open")]);
  async function ask(message) {
    socket.send(message);
    const [data, isBinary] = await once(socket, "message");
    return isBinary ? data : `${data}`;
  }
  return { socket, headers, closed, ask };
}

export async function echo(_, socket) {
  for await (const message of socket) await socket.send(message);
}
