import { templates } from "typewell/templates";
import { expect, test } from "vitest";
import { folderWith } from "../support/folder-with.js";
import { newApp } from "../support/transports.js";

test.each([
  ["mail.html", "Hi O&#39;Neil &lt;3"],
  ["mail.njk", "Hi O&#39;Neil &lt;3"],
  ["mail.txt", "Hi O'Neil <3"],
])("renderText gives the text of %s, with filters and globals", (name, text) => {
  const options = { globals: { greeting: "Hi" }, filters: { love: (who) => `${who} <3` } };
  const views = templates(folderWith({ [name]: "{{ greeting }} {{ who | love }}\n" }), options);
  expect(views.renderText(name, { who: "O'Neil" })).toBe(text);
});

test("a text and a page share neither the request nor the escaping, even when one renders inside the other", async () => {
  const views = templates(
    folderWith({ "page.txt": "{{ inner() }} {{ '<' }} {{ request.method }}", "mail.txt": "<{{ request.method }}>" }),
  );
  const app = newApp();
  app.get("/", (_, ctx) => views.render(ctx, "page.txt", { inner: () => views.renderText("mail.txt") }));
  expect(await (await app.fetch(new Request("http://localhost/"))).text()).toBe("&lt;&gt; &lt; GET");
  expect(views.renderText("mail.txt")).toBe("<>");
});

test("url_for without a request, and a context in place of the name, say what to do", () => {
  const views = templates(folderWith({ "mail.txt": "{{ url_for('home') }}" }));
  expect(() => views.renderText("mail.txt")).toThrow(/Line 1.*Pass the link as a value/s);
  expect(() => views.renderText({}, "mail.txt")).toThrow(/renderText\("mail.txt", values\)/);
});
