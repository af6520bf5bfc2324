import { startProcess } from "../support/services.js";
import { COMMAND, ROOT } from "./releases.js";

/** Serves the tracker on a database. `request` gives a route's JSON, and posts if it has a body. */
export async function serveTracker(databaseUrl) {
  const serving = /Serving at ([^\s,]+),/;
  const args = [COMMAND, "run", "examples/tracker/main.ts", "--port", "0", "--workers", "1"];
  const env = { ...process.env, DATABASE_URL: databaseUrl, REDIS_URL: "" };
  const { output, stop } = await startProcess(process.execPath, args, serving, { cwd: ROOT, env });
  const [, url] = serving.exec(output());
  async function request(path, body) {
    const post = body && {
      method: "POST",
      body: JSON.stringify(body),
      headers: { "content-type": "application/json" },
    };
    const response = await fetch(`${url}/coronavirus${path}`, post);
    if (!response.ok) throw new Error(`${path} gave ${response.status}: ${await response.text()}\n${output()}`);
    return response.json();
  }
  return { request, stop };
}
