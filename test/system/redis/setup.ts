import { once } from "node:events";
import { connect, createServer } from "node:net";
import { Redis } from "ioredis";
import { onTestFinished } from "vitest";
import { folderWith } from "../../support/folder-with.js";
import { freePort, startProcess, startRedis } from "../../support/services.js";
import { until } from "../../tasks/setup.js";

export const PASSWORD = "redis-p@ssword";

/** A Redis that is stopped after the test, and a client with which to look into it. */
export async function ownRedis(settings = {}) {
  const server = await startRedis({ appendonly: "no", "repl-diskless-sync-delay": 0, ...settings });
  const admin = new Redis(server.url).on("error", () => {});
  onTestFinished(() => server.stop());
  onTestFinished(() => admin.disconnect());
  return { ...server, admin, port: Number(new URL(server.url).port) };
}

export async function primaryAndReplica() {
  const primary = await ownRedis({ masterauth: PASSWORD });
  const replica = await ownRedis({ masterauth: PASSWORD });
  await replica.admin.replicaof("127.0.0.1", primary.port);
  await until(async () => (await replica.admin.info("replication")).includes("link_status:up"));
  /** Resolves once the replica has all that was written before. */
  async function replicated() {
    const mark = `${Math.random()}`;
    await primary.admin.set("mark", mark);
    await until(async () => (await replica.admin.get("mark")) === mark);
  }
  return { primary, replica, replicated };
}

/** A Sentinel that knows `primary` as "main", and has found its replica. Returns its port. */
export async function startSentinel(primary, downAfterMs = 1000) {
  const port = await freePort();
  const folder = folderWith({
    "sentinel.conf": `bind 127.0.0.1
      port ${port}
      sentinel monitor main 127.0.0.1 ${primary.port} 1
      sentinel auth-pass main ${PASSWORD}
      sentinel down-after-milliseconds main ${downAfterMs}
      sentinel failover-timeout main 2000`,
  });
  const sentinel = await startProcess("redis-server", ["sentinel.conf", "--sentinel"], /\+slave/, { cwd: folder });
  onTestFinished(() => sentinel.stop("SIGKILL"));
  return port;
}

/** One address whose new connections go to `target`, as a hosted Redis has. `listen` makes a TCP or a TLS server. */
export async function proxyTo(target, listen = createServer) {
  const sockets = [];
  const server = listen((near) => {
    sockets.push(near.on("error", () => {}));
    proxy.connections++;
    if (!proxy.target) return;
    const far = connect(proxy.target.port, "127.0.0.1").on("error", () => {});
    sockets.push(far);
    near.pipe(far).pipe(near);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  const proxy = {
    /** While there is none, new connections are accepted and get no reply. */
    target,
    connections: 0,
    port,
    url: Object.assign(new URL(target.url), { port }).href,
    /** Stops the open connections, or only their `"replies"`, without closing them, as a lost route or a firewall does. */
    silence(what = "both") {
      for (const socket of sockets) if (what === "both" || socket.localPort !== port) socket.unpipe().pause();
    },
    cut() {
      for (const socket of sockets) socket.destroy();
    },
  };
  onTestFinished(() => {
    server.close();
    proxy.cut();
  });
  return proxy;
}
