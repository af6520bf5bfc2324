import { resolve } from "node:path";
import { findTarget } from "../../process/loading/target.js";
import { processLog } from "../../process/log-setup.js";
import { OPTION_TYPES, serveConfigOf, TEXT } from "../../process/serve-config.js";
import { startServer } from "../../process/start-server.js";
import { clientUpdater } from "../../process/update-client.js";
import type { ServeOptions } from "../../server/options.js";
import type { Command, Flag, Flags } from "../command.js";

const HELP: Record<keyof ServeOptions, Omit<Flag, "kind">> = {
  host: { value: "ADDRESS", help: "Where to listen: 127.0.0.1. Use 0.0.0.0 in a container" },
  port: { value: "N", help: "$PORT, or else 8000. With 0, any free port" },
  uds: { value: "PATH", help: "Listen on a Unix socket instead" },
  workers: { value: "N", help: "Serve from N processes: $WEB_CONCURRENCY" },
  reload: { help: "Restart when a source file changes" },
  reloadDir: { value: "FOLDER", help: "Watch only this folder. May be repeated" },
  envFile: { value: "FILE", help: "Read environment variables from a file" },
  factory: { help: "The export is a function that makes the app" },
  rootPath: { value: "PATH", help: "The prefix that a proxy in front takes off" },
  proxyHeaders: { isOn: true, help: "Ignore X-Forwarded-For and X-Forwarded-Proto from everyone" },
  forwardedAllowIps: { value: "LIST", help: "The trusted proxies: $FORWARDED_ALLOW_IPS, or else 127.0.0.1,::1,unix" },
  timeoutKeepAlive: { value: "SECONDS", help: "Close an idle connection after this long: 75" },
  timeoutGracefulShutdown: { value: "SECONDS", help: "Cut off what is still running at a shutdown: 30" },
  limitConcurrency: { value: "N", help: "Respond with 503 while a process is handling N requests" },
  http: { value: "auto|node", help: "With node, leave every request to node:http: auto" },
  sslKeyfile: { value: "FILE", help: "The private key for HTTPS, as PEM" },
  sslCertfile: { value: "FILE", help: "The certificate and its chain, as PEM" },
  wsMaxSize: { value: "BYTES", help: "The largest WebSocket message: 16777216" },
  wsPingInterval: { value: "SECONDS", help: "Ping a silent WebSocket after this long: 20. With 0, never" },
  accessLog: { isOn: true, help: "Log no line for each request" },
  logLevel: { value: "LEVEL", help: "debug, info, warn, error or silent: info" },
};

/** The flags of `run` with these names, for another command to share. */
export const flagsNamed = (...names: (keyof ServeOptions)[]): Flags =>
  Object.fromEntries(names.map((name) => [name, { kind: OPTION_TYPES[name], ...HELP[name] }]));

const FLAGS = flagsNamed(...(Object.keys(HELP) as (keyof ServeOptions)[]));

const serving =
  (dev: boolean): Command["run"] =>
  async (text, { client, ...values }) => {
    const config = {
      ...serveConfigOf(dev ? { reload: true, ...values } : values),
      dev,
      client: client === undefined ? undefined : resolve(`${client}`),
    };
    const { url, port, docs } = await startServer(findTarget(text), config, "command", await clientUpdater(config));
    const where = docs === undefined ? "" : `, with the docs at ${config.uds ? "" : url}${docs}`;
    processLog(config).info(dev ? {} : { url, port, workers: config.workers }, `Serving at ${url}${where}`);
    return "running";
  };

export const run: Command = { flags: FLAGS, run: serving(false) };

export const dev: Command = {
  flags: {
    ...FLAGS,
    reload: { kind: OPTION_TYPES.reload, isOn: true, help: "Do not restart when a source file changes" },
    client: { kind: TEXT, value: "FILE", help: "Keep the app's TypeScript client in this file up to date" },
  },
  run: serving(true),
};
