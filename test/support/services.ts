import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Starts a program, and resolves once its output matches `ready`. `stop` gives its exit status. */
export async function startProcess(program: string, args: string[], ready: RegExp, options = {}) {
  const child = spawn(program, args, { stdio: ["ignore", "pipe", "pipe"], ...options });
  const exited = new Promise((resolve) => child.once("close", resolve));
  let output = "";
  await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (chunk) => {
        output += chunk;
        if (ready.test(output)) resolve(undefined);
      });
    }
    child.once("error", reject);
    exited.then((status) => reject(new Error(`${program} ended with ${status}:\n${output}`)));
  });
  return {
    output: () => output,
    signal: (signal) => child.kill(signal),
    stop(signal = "SIGTERM") {
      child.kill(signal);
      return exited;
    },
  };
}

function findProgram(name: string, aptPackage: string): string {
  const debian = "/usr/lib/postgresql";
  const versions = existsSync(debian) ? readdirSync(debian).sort((a, b) => Number(b) - Number(a)) : [];
  const folders = [
    ...versions.map((version) => join(debian, version, "bin")),
    ...(process.env.PATH ?? "").split(delimiter),
  ];
  const found = folders.map((folder) => join(folder, name)).find(existsSync);
  if (!found) throw new Error(`The system tests need ${name}. Install it: apt-get install ${aptPackage}`);
  return found;
}

/** A Redis of the test's own, with a password. It keeps its data when it is killed and started again. */
export async function startRedis(settings = {}) {
  const folder = mkdtempSync(join(tmpdir(), "typewell-redis-"));
  const port = await freePort();
  const password = "redis-p@ssword";
  const flags = { bind: "127.0.0.1", port, dir: folder, save: "", appendonly: "yes", requirepass: password };
  const args = Object.entries({ ...flags, ...settings }).flatMap(([name, value]) => [`--${name}`, `${value}`]);
  const start = () => startProcess(findProgram("redis-server", "redis-server"), args, /Ready to accept connections/);
  let server = await start();
  return {
    url: `redis://:${encodeURIComponent(password)}@127.0.0.1:${port}`,
    signal: (signal) => server.signal(signal),
    kill: () => server.stop("SIGKILL"),
    async restart() {
      server = await start();
    },
    async stop() {
      await server.stop("SIGKILL");
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

/** A PostgreSQL of the test's own. Its time zone and its collation are not those that the tests expect in answers. */
export async function startPostgres({ fsync = "off" } = {}) {
  const folder = mkdtempSync(join(tmpdir(), "typewell-postgres-"));
  // It refuses to run as root.
  const idOf = (flag: string) => Number(execFileSync("id", [flag, "nobody"]));
  const user = process.getuid?.() === 0 ? { uid: idOf("-u"), gid: idOf("-g") } : undefined;
  if (user) chownSync(folder, user.uid, user.gid);
  const options = { ...user, cwd: folder, env: { ...process.env, LC_ALL: "C" } };
  const data = join(folder, "data");
  const setUp = ["-D", data, "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-sync"];
  execFileSync(findProgram("initdb", "postgresql"), [...setUp, "--locale-provider=icu", "--icu-locale=en"], options);
  const port = await freePort();
  const flags = {
    listen_addresses: "127.0.0.1",
    port,
    unix_socket_directories: "",
    fsync,
    timezone: "Asia/Tokyo",
  };
  const args = ["-D", data, ...Object.entries(flags).flatMap(([name, value]) => ["-c", `${name}=${value}`])];
  const server = await startProcess(
    findProgram("postgres", "postgresql"),
    args,
    /ready to accept connections/,
    options,
  );
  return {
    url: `postgres://postgres@127.0.0.1:${port}/postgres`,
    async stop() {
      await server.stop("SIGQUIT");
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
