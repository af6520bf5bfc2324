import { readFileSync } from "node:fs";
import { templates } from "typewell/templates";
import { describe, expect, test } from "vitest";
import { folderWith } from "../support/folder-with.js";

const read = (path) => readFileSync(new URL(path, import.meta.url), "utf8");
const recorded = JSON.parse(read("../parity/template-cases.json"));
const { errors, differences } = JSON.parse(read("jinja-differences.json"));

/** Renders a source from the second line of a file, so that an error's line number is really checked. */
const render = (source, values = structuredClone(recorded.values), files = recorded.files) =>
  templates(folderWith({ ...files, "page.html": `\n${source}` }))
    .renderText("page.html", values)
    .slice(1);

describe(`beside Jinja ${recorded.jinja}`, () => {
  const different = Object.entries(differences).flatMap(([topic, cases]) =>
    Object.entries(cases).map(([source, text]) => ({ topic, source, text })),
  );
  const others = recorded.cases.filter(({ source }) => !different.some((each) => each.source === source));
  const isError = ({ source, jinja }) => jinja === null || errors.includes(source);

  test.each(others.filter((each) => !isError(each)))("$source gives Jinja's result", ({ source, jinja }) => {
    expect(render(source)).toBe(jinja);
  });

  test.each(others.filter(isError))("$source is an error that names the line", ({ source }) => {
    expect(() => render(source)).toThrow(/\(page\.html\) \[Line 2\b/);
  });

  test.each(different)("$source keeps Nunjucks' meaning, listed under $topic", ({ topic, source, text }) => {
    expect(render(source)).toBe(text);
    expect(read("../../docs/reference/templates-and-static-files.md")).toContain(`\n| ${topic} |`);
  });
});

test.each([
  ["{% for k, v in sizes %}{{ k }}{{ v }}{% endfor %}", "s1m2"],
  ["{% for e in sizes | list %}{{ e.key }}{{ e.value }}{% endfor %}", "s1m2"],
  ["{{ (users | groupby('city')).Oslo | length }}", "2"],
  ["{{ '3' * 2 }} {{ '7' % 4 }} {{ 'p' ~ 1 + 2 }} {{ (0 / 0) or 'none' }} {{ (missing + 1) | int }}", "6 3 p12 none 0"],
  ["{{ name.toUpperCase().slice(0, 3) }} {{ name | replace(r/(a)d/, '$1') }}", "ADA aa lovelace"],
  ["{{ 'y' if namespace or dict else 'n' }}", "n"],
  ["{% switch n %}{% case 1 + 2 %}three{% default %}other{% endswitch %}", "three"],
  ["{% for x in tags %}{% asyncEach y in tags %}{{ x }}{{ y }}{% endeach %}{% endfor %}", "aaabbabb"],
])("what only Nunjucks has still works: %s", (source, text) => {
  expect(render(source)).toBe(text);
});

test("a precision pads an integer's digits, after its sign", () => {
  expect(render("{{ '%.3d|%+.3d|%6.3d|%.2x' % (-5, 5, -5, -10) }}")).toBe("-005|+005|  -005|-0a");
});

test.each([
  ["{{ map.a }}{{ map['a'] }}{{ map.get('z', 2) }}{{ 'a' in map }}{{ map | dictsort | first | join }}", "112truea1"],
  ["{{ set | list | join }}{{ set | first }}{{ set | sum }}{{ 2 in set }}{{ set | sort | join }}", "2123true12"],
  ["{{ date.year }}-{{ '%02d' % date.month }}-{{ date.day }} {{ date.hour }}", "2024-03-9 23"],
  ["{{ rows | sort(attribute='total') | join(',', attribute='total') }}", "1,2"],
  ["{{ url | urlencode }} {{ '%d' % big }}", "http%3A%2F%2Fa%2F 9007199254740993"],
])("JavaScript's own values work in %s", (source, text) => {
  const row = (total) => Object.create({ total });
  const values = {
    map: new Map([["a", 1]]),
    set: new Set([2, 1]),
    date: new Date("2024-03-09T23:00:00Z"),
    rows: [row(2), row(1)],
    url: new URL("http://a/"),
    big: 9007199254740993n,
  };
  expect(render(source, values)).toBe(text);
});

test("an error in an imported macro names the macro's file and line", () => {
  const files = { "forms.html": "{% macro m(x) %}\n\n{{ x * 2 }}{% endmacro %}" };
  expect(() => render("{% import 'forms.html' as f %}{{ f.m() }}", {}, files)).toThrow("(forms.html) [Line 3]");
});

describe("a user's HTML never gets through", () => {
  const attacks = ["<script>x</script>\n<img src=x>", `http://a.com/"onclick="x`, "www.a.com/<img>", "$` onclick=x"];

  test.each([
    "text | urlize",
    "text | urlize(8) | safe",
    "text | e | urlize | safe",
    "'www.a.com' | urlize(target=text, rel=text)",
    "text | nl2br | safe",
    "text | urlize | nl2br",
    "text | replace('x', '<br>' | safe) | safe",
    "'<b>X</b>' | safe | replace('X', text)",
    `'<b title="X">' | safe | replace(r/X/, text)`,
    "'<b>long text</b>' | safe | truncate(4, true, text)",
    "[text, text] | join('<br>' | safe) | safe",
    "('<b>%s</b>' | safe) % text",
    "'<b>%(a)s</b>' | safe | format(a=text)",
    "('<<b>script>' ~ text) | safe | striptags",
    "text | tojson",
  ])("%s", (expression) => {
    for (const text of attacks)
      expect(render(`{{ ${expression} }}`, { text })).not.toMatch(/<script|<img|(?<!\\)" ?onclick=/);
  });
});
