import { existsSync, readdirSync } from "node:fs";
import { format } from "node:util";
import { testClient } from "typewell/testing";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { blocksOf, PAGES, ROOT, read } from "../../scripts/manual.mjs";

/** A page's samples, each with the `http` and `output` blocks that follow it. */
function samplesOf(page) {
  const samples = [];
  for (const block of blocksOf(page)) {
    if (block.file) samples.push({ ...block, shown: [] });
    else if (["http", "output"].includes(block.language)) samples.at(-1).shown.push(block);
  }
  return samples;
}

/** The lines behind `mark`: the first, the headers, and the rest as the body. */
function messageOf(exchange, mark) {
  const [first, ...lines] = exchange
    .split("\n")
    .filter((line) => line.startsWith(mark))
    .map((line) => line.slice(2));
  const end = lines.findIndex((line) => !/^[A-Z][\w-]*: /.test(line));
  const headers = lines.slice(0, end < 0 ? undefined : end).map((line) => line.split(/: (.*)/, 2));
  return { first, headers, body: end < 0 ? undefined : lines.slice(end).join("\n") };
}

/** Sends what a page shows, and compares. `<key>` stands for that key's value in an earlier response. */
async function replay(exchange, client, earlier) {
  const request = messageOf(
    exchange.replace(/<(\w+)>/g, (whole, key) => earlier[key] ?? whole),
    ">",
  );
  const expected = messageOf(exchange, "<");
  const [method, path] = request.first.split(" ");
  const isJson = request.body && !request.headers.some(([name]) => name === "Content-Type");
  const headers = [...request.headers, ...(isJson ? [["content-type", "application/json"]] : [])];
  // The lines of a multipart body end in CRLF, which a page cannot show.
  const isMultipart = request.headers.some(([, value]) => value.startsWith("multipart/"));
  const sent = isMultipart ? request.body.replaceAll("\n", "\r\n") : request.body;
  const response = await client[method.toLowerCase()](path, { headers, body: sent });
  const body = (await response.text()).trim();
  expect(`${request.first}: ${response.status}`, body).toBe(`${request.first}: ${expected.first}`);
  for (const [name, value] of expected.headers) expect(response.headers.get(name)).toBe(value);
  const isJsonResponse = /json$/.test(response.headers.get("content-type"));
  if (isJsonResponse) Object.assign(earlier, JSON.parse(body));
  if (expected.body === undefined) return;
  if (isJsonResponse) expect(JSON.parse(body)).toEqual(JSON.parse(expected.body));
  else expect(body).toBe(expected.body);
}

/** Whether there is such a file, and in it a heading with the link's anchor as GitHub spells it. */
function exists(link) {
  if (!existsSync(link) || !link.hash) return existsSync(link);
  const anchorOf = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-");
  return [...read(link).matchAll(/^#+ (.*)/gm)].some(([, heading]) => `#${anchorOf(heading)}` === link.hash);
}

describe.each(PAGES)("%s", (page) => {
  test("each TypeScript sample is a file, as it stands", () => {
    expect(blocksOf(page).filter(({ language, file }) => /^(ts|js|typescript)$/.test(language) && !file)).toEqual([]);
    for (const { file, text } of samplesOf(page))
      expect(text, `${file} has changed: run npm run docs`).toBe(read(file));
  });

  test("its links lead somewhere", () => {
    const prose = read(page).replace(/```.*?```|`[^`]*`/gs, "");
    const links = [...prose.matchAll(/\]\((?!https?:)([^)]+)/g)].map(([, link]) => link);
    expect(links.filter((link) => !exists(new URL(link, new URL(page, ROOT))))).toEqual([]);
  });

  // A sample that is a test is run as one, and the tracker has tests of its own.
  const runnable = samplesOf(page).filter(({ file }) => /^examples\/manual\/.*(?<!\.test)\.ts$/.test(file));
  for (const { file, shown } of runnable) {
    test(`${file} runs, and does what the page shows`, async () => {
      const printed = [];
      const log = vi.spyOn(console, "log").mockImplementation((...values) => printed.push(`${format(...values)}\n`));
      onTestFinished(() => log.mockRestore());
      const { app } = await import(new URL(file, ROOT).href);
      const client = app && testClient(app);
      onTestFinished(() => client?.close());
      if (app) expect(app.openapi().openapi).toBe("3.1.0");
      const textOf = (language) => shown.filter((block) => block.language === language).map(({ text }) => text);
      const earlier = {};
      for (const exchange of textOf("http").flatMap((text) => text.split("\n\n")))
        await replay(exchange, client, earlier);
      await client?.close();
      expect(printed.join("")).toBe(textOf("output").join(""));
    });
  }
});

test("the index lists every page", () => {
  const pages = PAGES.filter((page) => !page.endsWith("README.md")).map((page) => page.slice("docs/".length));
  expect(pages.filter((page) => !read("docs/README.md").includes(`](${page})`))).toEqual([]);
});

test("each page of the guide leads to the next one in the index", () => {
  const pages = read("docs/README.md").match(/(?<=\]\(guide\/)[^)]+/g);
  const nextOf = (page) => /Next:\s\[[^\]]+\]\(([^)]+)\)\.\n$/.exec(read(`docs/guide/${page}`))?.[1];
  expect(pages.map(nextOf)).toEqual([...pages.slice(1), undefined]);
});

test("every sample is shown on a page", () => {
  const shown = new Set(PAGES.flatMap(samplesOf).map(({ file }) => file));
  // Generated files, which their pages link to.
  shown.add("examples/manual/client/api.ts").add("examples/manual/notes/api.ts");
  const files = readdirSync(new URL("examples/manual", ROOT), { recursive: true }).map(
    (name) => `examples/manual/${name}`,
  );
  expect(files.filter((file) => file.endsWith(".ts") && !shown.has(file))).toEqual([]);
});
