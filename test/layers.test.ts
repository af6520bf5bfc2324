import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";

const LAYERS = [
  ["models", "platform"],
  ["redis", "logging"],
  ["http"],
  ["routing"],
  ["openapi", "security", "middleware", "templates", "settings"],
  ["app"],
  ["node", "testing", "tasks", "channels", "telemetry", "client"],
  ["server"],
  ["process"],
  ["cli", "index.ts"],
];

const SOURCE = new URL("../src/", import.meta.url);
const files = readdirSync(SOURCE, { recursive: true }).filter((name) => name.endsWith(".ts"));
const textOf = (file) => readFileSync(new URL(file, SOURCE), "utf8");

/** What a file imports, types and lazy imports included: files under src/ by their path, and packages by name. */
function importsOf(file) {
  const specifiers = [...textOf(file).matchAll(/(?:\bfrom |^import |\bimport\()"([^"]+)"/gm)].map(
    ([, specifier]) => specifier,
  );
  return specifiers.map((each) =>
    each.startsWith(".") ? posix.join(posix.dirname(file), each).replace(/\.js$/, ".ts") : each,
  );
}

const graph = new Map(files.map((file) => [file, importsOf(file)]));
const edges = [...graph].flatMap(([file, targets]) => targets.map((target) => [file, target]));
const layerOf = (file) => LAYERS.findIndex((folders) => folders.includes(file.split("/")[0]));

test("every file is in a layer, and imports from none above it", () => {
  expect(files.filter((file) => layerOf(file) < 0)).toEqual([]);
  const inner = edges.filter(([, target]) => graph.has(target));
  expect(inner.length).toBeGreaterThan(files.length);
  expect(inner.filter(([file, target]) => layerOf(target) > layerOf(file))).toEqual([]);
});

test("no import leads back to its own file", () => {
  const cycles = [];
  const done = new Set();
  const visit = (file, trail) => {
    if (trail.includes(file)) cycles.push([...trail.slice(trail.indexOf(file)), file].join(" > "));
    else if (!done.has(file)) for (const target of graph.get(file) ?? []) visit(target, [...trail, file]);
    done.add(file);
  };
  for (const file of files) visit(file, []);
  expect(cycles).toEqual([]);
});

test("models use nothing of Node", () => {
  const models = files.filter((file) => file.startsWith("models/"));
  expect(edges.filter(([file, target]) => models.includes(file) && target.startsWith("node:"))).toEqual([]);
  expect(models.filter((file) => /\b(Buffer|process)\.\w/.test(textOf(file)))).toEqual([]);
});

test("only the code builder turns text into code", () => {
  expect(files.filter((file) => /(?<!\.)\b(Function|eval)\(/.test(textOf(file)))).toEqual(["models/compiler/code.ts"]);
});
