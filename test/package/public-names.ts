// What the built package exports, as the compiler sees it.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { ROOT } from "../system/project.js";

const { exports } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
// Models come first, so that what `typewell` passes on from them is listed once.
export const entries = Object.entries(exports)
  .filter(([, file]) => file.endsWith(".js"))
  .map(([path, file]) => ({ name: path.slice(2) || "typewell", file: join(ROOT, file.replace(/\.js$/, ".d.ts")) }))
  .sort((a, b) => (b.name === "models") - (a.name === "models"));

export const program = ts.createProgram(
  entries.map(({ file }) => file),
  { module: ts.ModuleKind.NodeNext, types: [] },
);
export const checker = program.getTypeChecker();
export const resolved = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);

/** A module's exports as names and symbols. Those of a namespace such as `t` are listed one by one. */
function exportsOf(module, prefix = "") {
  return checker.getExportsOfModule(module).flatMap((exported) => {
    const symbol = resolved(exported);
    return symbol.flags & ts.SymbolFlags.ValueModule
      ? exportsOf(symbol, `${exported.name}.`)
      : { name: prefix + exported.name, symbol };
  });
}

export const names = entries.flatMap(({ name: entry, file }) => {
  const found = exportsOf(checker.getSymbolAtLocation(program.getSourceFile(file)));
  return found.sort((a, b) => (a.name < b.name ? -1 : 1)).map((each) => ({ ...each, entry }));
});
