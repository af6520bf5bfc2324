import { form, reply, serve, t } from "typewell";
import { csrf, secureHeaders } from "typewell/middleware";
import { describe, expect, onTestFinished, test } from "vitest";
import { useBrowser } from "../support/browser.js";
import { newApp } from "../support/transports.js";

const open = useBrowser();

const formPage = (action) =>
  reply.html(`<form method="post" action="${action}"><input name="text" value="hi"><button>Send</button></form>`);

async function listening(app) {
  const server = await serve(app, { port: 0, accessLog: false });
  onTestFinished(server.close);
  return server.url;
}

/** Without Sec-Fetch-Site, requests look as they do over plain HTTP to any host but loopback. */
async function guardedApp(keepsFetchSite) {
  const [app, notes] = [newApp(), []];
  app.use(secureHeaders());
  app.use(csrf());
  app.get("/", () => formPage("/notes"));
  app.post("/notes", { params: { text: form(t.string().default("from the docs")) } }, ({ text }) => notes.push(text));
  app.websocket("/socket", (_, socket) => socket.send("welcome"));
  if (keepsFetchSite) return { url: await listening(app), notes };
  const front = newApp();
  front.mount("/", (request) => {
    request.headers.delete("sec-fetch-site");
    return app.fetch(request);
  });
  return { url: await listening(front), notes };
}

async function otherOrigin(url) {
  const other = newApp();
  other.get("/", () => formPage(`${url}/notes`));
  return open(await listening(other));
}

async function submit(page) {
  const [response] = await Promise.all([page.waitForResponse("**/notes"), page.click("button")]);
  return response.status();
}

describe.each([true, false])("with Sec-Fetch-Site: %s", (keepsFetchSite) => {
  test("the app's own form works, and another origin's is rejected", async () => {
    const { url, notes } = await guardedApp(keepsFetchSite);
    expect([await submit(await open(url)), await submit(await otherOrigin(url)), notes]).toEqual([200, 403, ["hi"]]);
  });
});

test("the app's own WebSocket opens, and another origin's does not", async () => {
  const { url } = await guardedApp(true);
  const connect = (address) =>
    new Promise((resolve) => {
      Object.assign(new WebSocket(address), {
        onmessage: ({ data }) => resolve(data),
        onerror: () => resolve("rejected"),
      });
    });
  const address = `${url.replace("http", "ws")}/socket`;
  expect(await (await open(url)).evaluate(connect, address)).toBe("welcome");
  expect(await (await otherOrigin(url)).evaluate(connect, address)).toBe("rejected");
});

test("both docs pages work", async () => {
  const { url, notes } = await guardedApp(true);
  const page = await open(`${url}/docs`);
  await page.click(".opblock-post .opblock-summary");
  await page.getByRole("button", { name: "Try it out" }).click();
  await page.getByRole("button", { name: "Execute" }).click();
  await expect.poll(() => notes, { timeout: 30_000 }).toEqual(["from the docs"]);
  await page.goto(`${url}/redoc`);
  await page.getByRole("heading", { name: "Post Notes" }).waitFor();
  expect(page.errors).toEqual([]);
});
