import { App, serve } from "typewell";
import { describe, onTestFinished } from "vitest";

/** A logger that keeps its lines, each as one object. */
export function memoryLog(lines = [], bound = {}) {
  const write = (level) => (fields, msg) =>
    lines.push(typeof fields === "string" ? { level, ...bound, msg: fields } : { level, ...bound, ...fields, msg });
  return {
    lines,
    errors: () => lines.filter(({ level }) => level === "error").map(({ err, msg }) => err?.message ?? msg),
    debug: write("debug"),
    info: write("info"),
    warn: write("warn"),
    error: write("error"),
    child: (fields) => memoryLog(lines, { ...bound, ...fields }),
  };
}

/** An app whose log a test can read, as `app.log.lines` and `app.log.errors()`. */
export const newApp = (options = {}) => new App({ log: memoryLog(), ...options });

const onServer = (http) => async (app) => {
  const server = await serve(app, { port: 0, accessLog: false, http });
  return { url: server.url, fetch, close: server.close };
};

const TRANSPORTS = {
  "the fast transport": onServer("auto"),
  "node:http": onServer("node"),
  async "app.fetch"(app) {
    return { url: "http://localhost", fetch: app.fetch, close: () => app.close() };
  },
};

/**
 * Runs one suite against each transport. `start(app)` gives `send(path, init)`, where `init` is `fetch`'s and may have
 * `json`. The app is closed when the test ends, or by `send.close()`.
 */
export function onEachTransport(suite) {
  describe.each(Object.keys(TRANSPORTS))("through %s", (name) => {
    suite(async (app) => {
      const { url, fetch, close } = await TRANSPORTS[name](app);
      let closing: Promise<void> | undefined;
      const send = (path, { json, ...init } = {}) => {
        const asJson = json !== undefined && {
          method: init.method ?? "POST",
          body: JSON.stringify(json),
          headers: { "content-type": "application/json", ...init.headers },
        };
        return fetch(new Request(url + path, { redirect: "manual", duplex: "half", ...init, ...asJson }));
      };
      send.close = () => {
        closing ??= close();
        return closing;
      };
      onTestFinished(send.close);
      return send;
    }, name);
  });
}

/** A response's status and its JSON. */
export async function answerOf(pending) {
  const response = await pending;
  return { status: response.status, body: await response.json() };
}

/** The issues of a 422, each as `type at.its.loc`. */
export async function issuesOf(pending) {
  const { status, body } = await answerOf(pending);
  if (status !== 422) throw new Error(`Expected a 422, but got ${status} ${JSON.stringify(body)}`);
  return body.detail.map(({ type, loc }) => `${type} ${loc.join(".")}`);
}
