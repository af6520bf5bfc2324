import { once } from "node:events";
import { createServer } from "node:http";
import express5 from "express";
import express4 from "express-4";
import { onTestFinished } from "vitest";

export const EXPRESS = [
  ["4", express4],
  ["5", express5],
];

/** Serves a request listener until the test ends. `send(path, init)` has the `server`, its `port` and its `url`. */
export async function host(listener, app) {
  const server = createServer(listener).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(async () => {
    server.close().closeAllConnections();
    await app?.close();
  });
  const { port } = server.address();
  const url = `http://127.0.0.1:${port}`;
  const send = (path, init) => fetch(url + path, { redirect: "manual", duplex: "half", ...init });
  return Object.assign(send, { server, port, url });
}

export const posting = (type, body, headers = {}) => ({
  method: "POST",
  body,
  headers: { "content-type": type, ...headers },
});

export const jsonOf = async (pending) => (await pending).json();
export const textOf = async (pending) => (await pending).text();
