import { chmodSync, existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { describe, expect, test } from "vitest";
import { openSocket } from "../server/support.js";
import { useBrowser } from "../support/browser.js";
import { appWith, eventually, freePort, get, json, launch, project } from "./project.js";

const SHOP = appWith(`import { once } from "node:events";
import { reply } from "typewell";
app.get("/items/", { name: "items" }, (_, { request }) => ({ url: request.url.href, client: request.client.host }));
const sockets = new Set();
app.post("/connections", async (_, { incoming, request }) =>
  [await request.text(), sockets.add(incoming.socket).size, incoming.constructor.name === "FastIncoming"]);
app.get("/old", (_, { urlFor }) => reply.redirect(urlFor("items")));
app.post("/notes", { limits: { bodySize: 1000 } }, (_, { request }) => request.text());
app.get("/events", { format: "sse" }, async function* (_, { signal }) { yield "first"; await once(signal, "abort"); });
app.websocket("/ws", async (_, socket) => { for await (const message of socket) socket.send(message); });`);

/** The `location` is that of docs/reference/deployment.md. */
const configuration = (port, upstream) => `
daemon off;
pid nginx.pid;
events {}
http {
  access_log off;
  ${["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path ${kind};`).join(" ")}
  map $http_upgrade $connection_upgrade { default upgrade; "" ""; }
  upstream app { server ${upstream}; keepalive 16; }
  server {
    listen 127.0.0.1:${port};
    location /api/ {
      proxy_pass http://app/;
      proxy_http_version 1.1;
      proxy_set_header Host $http_host;
      proxy_set_header X-Forwarded-For $proxy_add_x_forwarded_for;
      proxy_set_header X-Forwarded-Proto $scheme;
      proxy_set_header Upgrade $http_upgrade;
      proxy_set_header Connection $connection_upgrade;
    }
  }
}`;

function findNginx() {
  const folders = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin"];
  const found = folders.map((folder) => join(folder, "nginx")).find(existsSync);
  if (!found) throw new Error("Install nginx.");
  return found;
}

async function behindNginx(flags) {
  const { folder, serve, write } = project({ "main.js": SHOP });
  // Started by root, nginx works as another user.
  chmodSync(folder, 0o755);
  const server = await serve(`run --root-path /api ${flags.replace("FOLDER", folder)}`);
  const port = await freePort();
  write("nginx.conf", configuration(port, server.url.replace("http://", "")));
  launch(findNginx(), ["-p", folder, "-c", "nginx.conf", "-e", "stderr"]);
  const api = `http://127.0.0.1:${port}/api`;
  await eventually(() => get(`${api}/docs`).catch(String)).toMatchObject({ status: 200 });
  return { api, server };
}

const open = useBrowser();

test("nginx keeps one connection for many clients, and each gets its own response", async () => {
  const { api } = await behindNginx("--port 0");
  const isFast = process.env.TEST_HTTP !== "node";
  for (const body of ["first", "GET /old HTTP/1.1\r\nHost: a\r\n\r\n", "x".repeat(40_000), "last"])
    expect(await json(`${api}/connections`, { method: "POST", body })).toEqual([body, 1, isFast]);
});

describe.each(["--port 0", "--uds FOLDER/app.sock --workers 2"])("behind nginx, under /api, with %s", (flags) => {
  test("addresses, redirects, refusals, events and WebSockets work", async () => {
    const { api, server } = await behindNginx(flags);
    const forged = {
      localAddress: "127.0.0.9",
      headers: { "x-forwarded-for": "192.0.2.1", "x-forwarded-proto": "https" },
    };
    expect(await json(`${api}/items/?a=1`, forged)).toEqual({ url: `${api}/items/?a=1`, client: "127.0.0.9" });
    expect((await fetch(`${api}/items?a=1`)).url).toBe(`${api}/items/?a=1`);
    expect((await fetch(`${api}/old`)).url).toBe(`${api}/items/`);
    const refused = await get(`${api}/notes`, { method: "POST", body: "x".repeat(900_000) });
    expect(refused).toMatchObject({ status: 413, body: expect.stringContaining("bodySize") });

    const events = (await fetch(`${api}/events`)).body.pipeThrough(new TextDecoderStream()).getReader();
    expect((await events.read()).value).toBe('data: "first"\n\n');
    const { ask, closed } = await openSocket(`${api}/ws`);
    expect(await ask("through")).toBe("through");
    expect((await server.stop()).status).toBe(0);
    expect([await closed, (await events.read()).done]).toEqual([1001, true]);
  });

  test('the docs load, and "Try it out" reaches the app', async () => {
    const { api } = await behindNginx(flags);
    const page = await open(`${api}/docs`);
    await page.locator('.opblock-summary-path[data-path="/items/"]').click();
    await page.getByRole("button", { name: "Try it out" }).click();
    await page.getByRole("button", { name: "Execute" }).click();
    expect(await page.locator(".live-responses-table .highlight-code").innerText()).toContain(`"${api}/items/"`);
    expect([page.errors, page.outside]).toEqual([[], []]);
  });
});
