import { once } from "node:events";
import { chmodSync, lstatSync, rmSync } from "node:fs";
import { type AddressInfo, connect, createServer, type Server as NetServer } from "node:net";
import type { ServeOptions } from "./options.js";
import { codeOf, StartError } from "./start-error.js";

const DEFAULT_HOST = "127.0.0.1";
const DEFAULT_PORT = 8000;
/** Node silently truncates a longer socket path, and listens on the result. */
const MAX_PATH_BYTES = { linux: 107, win32: Infinity }[process.platform as string] ?? 103;

function explain(error: unknown, { host = DEFAULT_HOST, port = DEFAULT_PORT, uds }: ServeOptions): unknown {
  const code = codeOf(error);
  const startError = (message: string) => Object.assign(new StartError(message), { code });
  if (uds && code === "EADDRINUSE")
    return startError(`${uds} is in use. Stop what uses it, or choose another path with --uds.`);
  if (uds)
    return startError(
      `The socket ${uds} cannot be made (${code}). Give --uds a short path in a folder that you may write to.`,
    );
  if (code === "EADDRINUSE")
    return startError(`Port ${port} on ${host} is in use. Stop what uses it, or choose another with --port.`);
  if (code === "EACCES")
    return startError(`This user may not listen on port ${port}. Choose one above 1023 with --port.`);
  if (!["EADDRNOTAVAIL", "ENOTFOUND", "EAI_AGAIN", "EAFNOSUPPORT", "EINVAL"].includes(code ?? "")) return error;
  return startError(`${host} is not an address of this machine. Use --host 127.0.0.1, or 0.0.0.0 for every address.`);
}

/** A server that was killed leaves its socket's file behind. Nothing else is ever removed. */
async function removeIfStale(path: string): Promise<void> {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isSocket()) return;
  const probe = connect(path);
  const failure = await once(probe, "connect").then(() => undefined, codeOf);
  probe.destroy();
  if (failure === "ECONNREFUSED") rmSync(path, { force: true });
}

/** Makes a server listen, and returns its port. */
export async function bind(server: NetServer, options: ServeOptions): Promise<number> {
  const { host = DEFAULT_HOST, port = DEFAULT_PORT, uds } = options;
  if (uds && Buffer.byteLength(uds) > MAX_PATH_BYTES)
    throw new StartError(
      `The path ${uds} is too long for a socket. Give --uds one of at most ${MAX_PATH_BYTES} bytes.`,
    );
  try {
    if (uds) await removeIfStale(uds);
    await once(server.listen({ ...(uds ? { path: uds } : { host, port }), backlog: 2048 }), "listening");
    // As with uvicorn, the folder's permissions decide who may connect: a proxy runs as another user.
    if (uds) chmodSync(uds, 0o666);
  } catch (error) {
    if (server.listening) server.close();
    throw explain(error, options);
  }
  return uds ? 0 : (server.address() as AddressInfo).port;
}

/** Makes sure that the address is free, and turns port 0 into one that every worker can ask for. */
export async function reserve(options: ServeOptions): Promise<number> {
  const probe = createServer((socket) => socket.destroy());
  const port = await bind(probe, options);
  await once(probe.close(), "close");
  return port;
}

export function urlOf({ host = DEFAULT_HOST, uds, sslCertfile }: ServeOptions, port: number): string {
  return uds ? `unix:${uds}` : `http${sslCertfile ? "s" : ""}://${host.includes(":") ? `[${host}]` : host}:${port}`;
}
