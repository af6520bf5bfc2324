import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { HttpError, model, t } from "typewell";
import { staticFiles } from "typewell/middleware";
import { templates } from "typewell/templates";
import { describe, expect, test } from "vitest";
import { folderWith } from "../support/folder-with.js";
import { answerOf, newApp, onEachTransport } from "../support/transports.js";

/** An app whose `/page?name=…` renders a template. Files are named from inside the templates' folder. */
function siteOf(files, values = {}, options = {}, appOptions = {}) {
  const inside = Object.entries(files).map(([name, content]) => [`views/${name}`, content]);
  const folder = join(folderWith(Object.fromEntries(inside)), "views");
  const pages = templates(folder, options);
  const app = newApp(appOptions);
  app.get("/page", { params: { name: t.string() } }, ({ name }, ctx) => pages.render(ctx, name, values));
  app.get("/users/{id}", { name: "user" }, () => null);
  app.mount("/static", staticFiles(folder), { name: "static" });
  const get = (name = "page.html") => app.fetch(new Request(`http://localhost/page?name=${encodeURIComponent(name)}`));
  return { app, folder, get, text: async (name) => (await get(name)).text() };
}

onEachTransport((start) => {
  test("a page is HTML in UTF-8, with the status and the headers given", async () => {
    const pages = templates(pathToFileURL(folderWith({ "page.html": "<p>{{ word }}</p>\n" })));
    const app = newApp();
    app.get("/", (_, ctx) =>
      pages.render(ctx, "page.html", { word: "你好" }, { status: 404, headers: { "x-a": "1" } }),
    );
    const response = await (await start(app))("/");
    expect([response.status, await response.text()]).toEqual([404, "<p>你好</p>"]);
    expect(Object.fromEntries(response.headers)).toMatchObject({
      "content-type": "text/html; charset=utf-8",
      "x-a": "1",
    });
  });
});

class Item extends model({ price: t.number() }) {
  get doubled() {
    return this.price * 2;
  }
}

test.each([
  ["{{ text }}", { text: `<b a="1" b='2'>&` }, "&lt;b a=&quot;1&quot; b=&#39;2&#39;&gt;&amp;"],
  ["{{ text }}", { text: "{{ 6 * 7 }}{% include 'x' %}" }, "{{ 6 * 7 }}{% include &#39;x&#39; %}"],
  ["{{ list }} {{ list | join('+') }}", { list: ["<", ">"] }, "&lt;,&gt; &lt;+&gt;"],
  ["{% macro b(x) %}<b>{{ x }}</b>{% endmacro %}{{ b(text) }}", { text: "<" }, "<b>&lt;</b>"],
  ["{{ '<b>X</b>' | safe | replace('X', text) }} {{ 'X' | replace('X', text) }}", { text: "<" }, "<b>&lt;</b> &lt;"],
  ["{{ text | escape | replace('+', '<br>' | safe) }}", { text: "<+" }, "&lt;<br>"],
  ["{{ text | safe }}", { text: "<b>" }, "<b>"],
  ["{{ data | tojson }}", { data: { a: "</script>'", n: 1n } }, '{"a":"\\u003c/script\\u003e\\u0027","n":1}'],
  ["{{ item.doubled }}{{ absent }}{{ None }}{% if True %}!{% endif %}", { item: new Item({ price: 2 }) }, "4!"],
  ["{{ request.method }} {{ request.url.pathname }}", {}, "GET /page"],
  ["{{ url_for('user', id=id) }}", { id: '"><a/b' }, "/users/%22%3E%3Ca%2Fb"],
  ["{{ url_for('user', id=1, a=2, b=3, c=None) }}", {}, "/users/1?a=2&amp;b=3"],
  ["{% set link = url_for('user', id=1, a=2) %}{{ link.path }} {{ link.query }}", {}, "/users/1 a=2"],
  ["{{ url_for('static', path='/site.css').path }}", {}, "/static/site.css"],
  ["a{% include 'absent.html' ignore missing %}b", {}, "ab"],
])("%s renders", async (source, values, expected) => {
  expect(await siteOf({ "page.html": source }, values).text()).toBe(expected);
});

test("templates extend, include and import each other, and macros have url_for under the root path", async () => {
  const files = {
    "base.html": "<title>{% block title %}Shop{% endblock %}</title>{% block body %}{% endblock %}",
    "links.html": "{% macro user(id) %}{{ url_for('user', id=id) }}{% endmacro %}",
    "users/row.html": "[{{ id }}]",
    "users/list.html": `{% extends "../base.html" %}{% import "links.html" as links %}
      {% block title %}Users of {{ super() }}{% endblock %}
      {% block body %}{% for id in ids %}{% include "./row.html" %}{{ links.user(id) }}{% endfor %}{% endblock %}`,
  };
  const site = siteOf(files, { ids: [1, "<"] }, {}, { rootPath: "/api" });
  expect(await site.text("users/list.html")).toBe("<title>Users of Shop</title>[1]/api/users/1[&lt;]/api/users/%3C");
});

test("filters and globals are the user's own, and their results are escaped", async () => {
  const options = { filters: { wrap: (text, mark) => mark + text + mark }, globals: { site: "A&B", two: () => 2 } };
  const site = siteOf({ "page.html": "{{ site | wrap('<') }} {{ two() }}" }, {}, options);
  expect(await site.text()).toBe("&lt;A&amp;B&lt; 2");
});

test("an edited template is used without a restart", async () => {
  const site = siteOf({ "page.html": "{% include 'part.html' %}", "part.html": "old" });
  expect(await site.text()).toBe("old");
  writeFileSync(join(site.folder, "part.html"), "newer");
  expect(await site.text()).toBe("newer");
});

describe("no name leaves the folder", () => {
  const files = {
    "../secret.html": "secret",
    "../views-old/secret.html": "secret",
    ".env": "secret",
    "link.html": { link: "../secret.html" },
    up: { link: ".." },
    "page.html": "{% include request.url.searchParams.get('part') %}",
  };
  const names = ["../secret.html", "a/../../secret.html", "..\\secret.html", "../views-old/secret.html", "link.html"];

  test.each([...names, "up/secret.html", ".env", "FOLDER/../secret.html", "a\0b", "constructor", ""])(
    "%j",
    async (given) => {
      const { app, folder, get } = siteOf(files);
      const name = given.replace("FOLDER", folder);
      const included = await app.fetch(
        new Request(`http://localhost/page?name=page.html&part=${encodeURIComponent(name)}`),
      );
      expect([(await get(name)).status, included.status]).toEqual([500, 500]);
      expect(app.log.errors()).toEqual(Array(2).fill(expect.stringContaining("There is no template")));
    },
  );
});

test.each([
  ["in the page", { "page.html": "{% if %}" }, /page\.html.*Line 1/s],
  [
    "in an included template",
    { "page.html": "{% include 'part.html' %}", "part.html": "\n{% if %}" },
    /part\.html.*Line 2/s,
  ],
  ["in a parent", { "page.html": "{% extends 'base.html' %}", "base.html": "{{ nothing() }}" }, /nothing/],
  ["in a link", { "page.html": "{{ url_for('nowhere') }}" }, /no route or mount is named "nowhere"/],
])("a mistake %s is a 500 whose log line says where", async (_, files, message) => {
  const site = siteOf(files);
  expect((await site.get()).status).toBe(500);
  expect(site.app.log.errors()).toEqual([expect.stringMatching(message)]);
});

test("an HttpError from a function in a template is answered as one", async () => {
  const refuse = () => {
    throw new HttpError(403, "No");
  };
  const site = siteOf({ "page.html": "{% include 'part.html' %}", "part.html": "{{ refuse() }}" }, { refuse });
  expect(await answerOf(site.get())).toEqual({ status: 403, body: { detail: "No" } });
});

test("a missing folder, and a call without the context, say what to do", () => {
  const folder = folderWith({});
  expect(() => templates(join(folder, "absent"))).toThrow(/templates: .*absent does not exist.*import\.meta\.url/);
  expect(() => templates(folder).render("page.html", {})).toThrow(/render\(ctx, "page.html"/);
});

describe("where Nunjucks alone would give another page than Jinja 3.1.6", () => {
  const values = {
    v: "<&>",
    l: [1, 2, 3],
    none_yet: [],
    d: { a: 1, b: 2 },
    rows: [
      { k: 1, name: "b" },
      { k: 2, name: "c" },
      { k: 1, name: "a" },
    ],
  };

  test.each([
    ["{% if not v == 'x' %}a{% endif %}{% if not 4 in l %}b{% endif %}{% if not (v and l) %}c{% endif %}", "ab"],
    [
      "{% if none_yet %}a{% elif {} %}b{% elif not none_yet and l %}c{% endif %}{{ none_yet or 'd' }}{{ 'e' if none_yet else 'f' }}{{ 0 and 1 }}",
      "cdf0",
    ],
    [
      "{{ rows | selectattr('k', 'equalto', 1) | map(attribute='name') | join }} {{ rows | rejectattr('k', 'eq', 1) | list | length }}",
      "ba 1",
    ],
    [
      "{{ rows | sum(attribute='k') }} {{ rows | join(', ', attribute='name') }} {{ 1.256 | round(precision=2) }} {{ ['a'] | map('upper') | join }}",
      "4 b, c, a 1.26 A",
    ],
    ["{% set x %}<b>{{ v }}</b>{% endset %}{{ x | safe }}", "<b>&lt;&amp;&gt;</b>"],
    ["{{ l[-1] }}{{ v[-1] }}{{ l[-4] }}", "3&gt;"],
    ["{% for k, n in d.items() %}{{ k }}{{ n }}{% endfor %}{{ d.keys() | join }}{{ d.values() | sum }}", "a1b2ab3"],
  ])("%s", async (source, page) => {
    expect(await siteOf({ "page.html": source }, values).text()).toBe(page);
  });

  test.each([
    ["\n{% for i in l if i > 1 %}{% endfor %}", /Line 2.*A loop cannot have an "if"/s],
    ["{{ 3 > 2 > 1 }}", /cannot be chained/],
    ["{{ 1.5 | round(digits=2) }}", /no argument "digits"/],
  ])("%j is an error", async (source, message) => {
    const { app, get } = siteOf({ "page.html": source }, values);
    expect([(await get()).status, app.log.errors()]).toEqual([500, [expect.stringMatching(message)]]);
  });

  test("the request has Starlette's path and query", async () => {
    const page = "{{ request.url.path }} {{ request.query_params.name }} {{ request.method }}";
    expect(await siteOf({ "page.html": page }).text()).toBe("/page page.html GET");
  });
});

test.each([
  ["{{ 'x' | int | default(5) }} {{ missing | float | d(1.5) }}", "5 1.5"],
  ["{{ '0' | int | default(5) }} {{ 'x' | int(7) | default(5) }} {{ 'x' | int }}", "0 7 0"],
  ["{{ 0.0000005 | int }} {{ -2.7 | int }}", "0 -2"],
])("%s is %s", async (source, text) => {
  expect(await siteOf({ "page.html": source }).text()).toBe(text);
});
