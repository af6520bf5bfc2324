import { join } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { ROOT } from "../system/project.js";
import { checker, entries, names, resolved } from "./public-names.js";

const printer = ts.createPrinter({ removeComments: true });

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
