import { readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { ROOT } from "../system/project.js";

const { exports } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
// Models come first, so that what `typewell` passes on from them is listed once.
const entries = Object.entries(exports)
  .filter(([, file]) => file.endsWith(".js"))
  .map(([path, file]) => ({ name: path.slice(2) || "typewell", file: join(ROOT, file.replace(/\.js$/, ".d.ts")) }))
  .sort((a, b) => (b.name === "models") - (a.name === "models"));

const program = ts.createProgram(
  entries.map(({ file }) => file),
  { module: ts.ModuleKind.NodeNext, types: [] },
);
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });
const resolved = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);

/** A module's exports as names and symbols. Those of a namespace such as `t` are listed one by one. */
function exportsOf(module, prefix = "") {
  return checker.getExportsOfModule(module).flatMap((exported) => {
    const symbol = resolved(exported);
    return symbol.flags & ts.SymbolFlags.ValueModule
      ? exportsOf(symbol, `${exported.name}.`)
      : { name: prefix + exported.name, symbol };
  });
}

const names = entries.flatMap(({ name: entry, file }) => {
  const found = exportsOf(checker.getSymbolAtLocation(program.getSourceFile(file)));
  return found.sort((a, b) => (a.name < b.name ? -1 : 1)).map((each) => ({ ...each, entry }));
});

test.each(entries.map(({ name }) => name))("the public API of %s is the one in api/", async (entry) => {
  const describe = ({ name, symbol }) => {
    const first = names.find((other) => other.symbol === symbol);
    if (first.entry !== entry) return `${name}: see ${first.entry}\n`;
    const print = (node) =>
      printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()).replace(/^(export )?(declare )?/, "");
    const isType = !(symbol.flags & ts.SymbolFlags.Value);
    return `\n// ${name}${isType ? " (type)" : ""}\n${symbol.declarations.map(print).join("\n")}\n\n`;
  };
  const report = names
    .filter((each) => each.entry === entry)
    .map(describe)
    .join("")
    .replace(/\n{3,}/g, "\n\n")
    .trim();
  await expect(`${report}\n`).toMatchFileSnapshot(join(ROOT, `api/${entry}.txt`));
});

test("every public name has a doc comment", () => {
  expect(
    names.filter(({ symbol }) => symbol.getDocumentationComment(checker).length === 0).map(({ name }) => name),
  ).toEqual([]);
});

/**
 * These only check a handler's result, so they are free to change. They stand inside `AddRoute` and `AddTask`, which is
 * all that a user's declarations have to name: test/types/exported.ts shows that.
 */
const HANDLER_CHECKS = ["LiteralContext", "RawHandler", "ResultCheck"];

test("every type in a public signature is exported, and none is `any`", () => {
  const exported = new Set(names.map(({ symbol }) => symbol));
  const problems = new Set();
  for (const { name, symbol } of names) {
    const visit = (node) => {
      if (node.kind === ts.SyntaxKind.AnyKeyword) problems.add(`${name} uses any`);
      const reference = ts.isTypeReferenceNode(node)
        ? node.typeName
        : ts.isExpressionWithTypeArguments(node)
          ? node.expression
          : ts.isImportTypeNode(node) && node.qualifier;
      const target = reference && checker.getSymbolAtLocation(reference);
      const used = target && resolved(target);
      const isOurs = used?.declarations?.[0]?.getSourceFile().fileName.startsWith(join(ROOT, "dist"));
      const isCheck = ["AddRoute", "AddTask"].includes(name) && HANDLER_CHECKS.includes(used?.name);
      if (isOurs && !isCheck && !exported.has(used) && !(used.flags & ts.SymbolFlags.TypeParameter))
        problems.add(`${name} uses ${used.name}`);
      ts.forEachChild(node, visit);
    };
    symbol.declarations.forEach(visit);
  }
  expect([...problems]).toEqual([]);
});
