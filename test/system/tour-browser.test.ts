import { App, reply, serve } from "typewell";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { screenshot, useBrowser } from "../support/browser.js";

const open = useBrowser();
const listen = (app) => serve(app, { port: 0, accessLog: false });

function listenWithPage() {
  const app = new App();
  app.get("/", () => reply.html("<p>Another origin"));
  return listen(app);
}

const [friend, stranger] = [await listenWithPage(), await listenWithPage()];
let server: typeof friend;

beforeAll(async () => {
  vi.stubEnv("TOUR_ORIGIN", friend.url);
  server = await listen((await import("../../examples/tour/main.js")).app);
});
afterAll(() => Promise.all([server, friend, stranger].map((each) => each?.close())));

const soon = (read) => expect.poll(read, { timeout: 20_000 });

test("Authorize in /docs signs in, and a protected route then answers", async () => {
  const page = await open(`${server.url}/docs`);
  const route = page.locator(".opblock", { has: page.locator('[data-path="/security/me/items"]') });
  const answer = () => route.locator(".live-responses-table tbody").innerText();
  await route.locator(".opblock-summary-control").click();
  await route.getByRole("button", { name: "Try it out" }).click();
  await route.getByRole("button", { name: "Execute" }).click();
  await soon(answer).toMatch(/401.*Not authenticated/s);

  await page.locator(".auth-wrapper").getByRole("button", { name: "Authorize" }).click();
  const dialog = page.locator(".auth-container", { hasText: "OAuth2PasswordBearer" }).first();
  await dialog.locator("#oauth_username").fill("ada");
  await dialog.locator("#oauth_password").fill("open sesame");
  await dialog.getByText("select all").click();
  await dialog.locator("button.authorize").click();
  await dialog.getByText("Authorized", { exact: true }).waitFor();
  await screenshot(page, "tour-authorize");
  await dialog.getByRole("button", { name: "Close" }).click();

  await route.getByRole("button", { name: "Execute" }).click();
  await soon(answer).toMatch(/200.*"owner": "ada"/s);
  await screenshot(route, "tour-protected-route");
  expect([page.errors, page.outside]).toEqual([[], []]);
});

/** Fills a multipart form in the browser, submits it, and gives the JSON that comes back. */
async function submit(action, inputs, fill) {
  const page = await open(`${server.url}/app/hello/Ada`);
  await page.setContent(
    `<form method="post" enctype="multipart/form-data" action="${action}">${inputs}<button>Send</button></form>`,
  );
  await fill?.(page);
  await page.getByRole("button", { name: "Send" }).click();
  await page.waitForURL(`**${action}`);
  return JSON.parse(await page.locator("pre").innerText());
}

test("a form uploads files with their names intact, and what was left alone counts as absent", async () => {
  const inputs = '<input name="album"><input type="file" name="files" multiple><input type="file" name="files">';
  const names = ["报告 отчёт 🙂.txt", "plain.txt"];
  const files = names.map((name) => ({ name, mimeType: "text/plain", buffer: Buffer.from(`in ${name}`) }));
  expect(await submit("/forms/uploads", inputs, (page) => page.locator("[multiple]").setInputFiles(files))).toEqual({
    album: "inbox",
    files: names.map((name) => ({ name, type: "text/plain", text: `in ${name}` })),
  });
  expect((await submit("/forms/uploads", inputs)).detail).toMatchObject([{ type: "missing", loc: ["body", "files"] }]);
});

test.each([false, true])("an empty number is absent, and a box is %s as it was ticked", async (newsletter) => {
  const inputs =
    '<input name="name" value="Zoë"><input type="number" name="age"><input type="checkbox" name="newsletter">';
  const profile = await submit("/forms/profile", inputs, (page) => page.getByRole("checkbox").setChecked(newsletter));
  expect(profile).toEqual({ name: "Zoë", age: null, newsletter, topics: [] });
});

/** Calls the tour from a page of another origin. */
async function callsFrom(origin) {
  const page = await open(origin);
  // While any route is set, Playwright answers preflights in the server's place.
  await page.context().unrouteAll();
  return page.evaluate(async (tour) => {
    const call = (path, init) =>
      fetch(tour + path, { credentials: "include", ...init }).then(
        ({ status, headers }) => `${status} ${headers.has("x-process-time") ? "timed" : "untimed"}`,
        () => "blocked",
      );
    const json = { headers: { "content-type": "application/json", "x-token": "a" }, body: '{"name":"a","price":1}' };
    return {
      get: await call("/params/page"),
      post: await call("/bodies/items", { method: "POST", ...json }),
      patch: await call("/bodies/items", { method: "PATCH", ...json }),
    };
  }, server.url);
}

test("one origin may call the tour, with the listed methods, and another may not", async () => {
  expect(await callsFrom(friend.url)).toEqual({ get: "200 timed", post: "200 timed", patch: "blocked" });
  expect(await callsFrom(stranger.url)).toEqual({ get: "blocked", post: "blocked", patch: "blocked" });
});

test("two people chat, and what they write stays text", async () => {
  const odd = '<i>"Bob"&你';
  const ada = await open(`${server.url}/app/chat?name=Ada`);
  const lines = (page) => () => page.getByRole("log").locator("p").allInnerTexts();
  await soon(lines(ada)).toEqual(["Ada joined"]);
  const bob = await open(`${server.url}/app/chat?name=${encodeURIComponent(odd)}`);
  expect(await bob.locator("b").innerText()).toBe(odd);
  const say = async (page, text) => {
    await page.getByRole("textbox").fill(text);
    await page.getByRole("button", { name: "Send" }).click();
  };
  await say(bob, "<img src=x onerror=alert(1)>");
  const heard = [`${odd} joined`, `${odd}: <img src=x onerror=alert(1)>`];
  await soon(lines(ada)).toEqual(["Ada joined", ...heard]);
  await say(ada, "你好 🙂");
  await soon(lines(bob)).toEqual([...heard, "Ada: 你好 🙂"]);
  await bob.close();
  await soon(lines(ada)).toEqual(["Ada joined", ...heard, "Ada: 你好 🙂", `${odd} left`]);
  await screenshot(ada, "tour-chat");
  expect([ada.errors, bob.errors, ada.outside]).toEqual([[], [], []]);
});

test("an EventSource gets each event, filtered by the route's response", async () => {
  const page = await open(`${server.url}/app/hello/Ada`);
  const events = await page.evaluate(
    () =>
      new Promise((resolve) => {
        const source = new EventSource("/app/events");
        const seen = [];
        source.onmessage = ({ data }) => seen.push(JSON.parse(data));
        // The end of a stream is an error to an EventSource.
        source.onerror = () => {
          source.close();
          resolve(seen);
        };
      }),
  );
  expect(events).toEqual([
    { name: "Ada", location: null },
    { name: "Bob", location: null },
  ]);
});
