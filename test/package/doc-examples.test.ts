import { mkdtempSync, rmSync } from "node:fs";
import { join, relative } from "node:path";
import ts from "typescript";
import { expect, onTestFinished, test } from "vitest";
import { ROOT } from "../system/project.js";
import { entries, names, program } from "./public-names.js";
import { run, write } from "./support.js";

const DIST = join(ROOT, "dist");
const SCOPE = join(ROOT, "test/types/example-scope.ts");
const isExample = (tag) => tag.tagName.text === "example";

/** The code of each `@example` in a file of declarations. */
function examplesIn(file) {
  const found = [];
  const visit = (node) => {
    const tags = (node.jsDoc ?? []).flatMap((comment) => comment.tags ?? []);
    found.push(...tags.filter(isExample).map((tag) => ts.getTextOfJSDocComment(tag.comment)));
    ts.forEachChild(node, visit);
  };
  visit(file);
  return found;
}

test("every overload of every exported function, and every class and constant, has an example", async () => {
  // A class such as `Reply` is exported only as a type, so the modules themselves say what is a value.
  const modules = await Promise.all(entries.map(({ file }) => import(file.replace(/\.d\.ts$/, ".js"))));
  const values = new Set(modules.flatMap(Object.keys));
  const lacking = names
    .filter(({ name }) => values.has(name.split(".")[0]))
    .filter(({ symbol }) => symbol.declarations.some((node) => !ts.getJSDocTags(node).some(isExample)));
  expect(lacking.map(({ name }) => name)).toEqual([]);
});

test("every example in a doc comment compiles", async () => {
  const ours = new Set(names.map(({ name }) => name.split(".")[0]));
  const shared = ts.createProgram([SCOPE], { noResolve: true, noLib: true, types: [] });
  const module = shared.getTypeChecker().getSymbolAtLocation(shared.getSourceFile(SCOPE));
  const imports = `import { ${[...ours]} } from "./typewell.js";
    import { ${[...module.exports.keys()]} } from "../../test/types/example-scope.js";`;
  const files = {};
  for (const file of program.getSourceFiles().filter(({ fileName }) => fileName.startsWith(DIST))) {
    const name = relative(DIST, file.fileName).replace(".d.ts", "").replaceAll("/", "-");
    // Inside a function, an example may declare a name that is imported too.
    for (const [index, code] of examplesIn(file).entries())
      files[`${name}.${index + 1}.ts`] = `${imports}\nasync () => {\n${code}\n};\n`;
  }
  expect(Object.keys(files).length).toBeGreaterThan(100);

  // Inside the checkout, so that `typewell` and the packages that the examples use are found.
  const folder = mkdtempSync(join(ROOT, "build/examples-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  write(folder, {
    ...files,
    "typewell.ts": entries
      .map(({ name }) => `export * from "${name === "typewell" ? name : `typewell/${name}`}";`)
      .join("\n"),
    "tsconfig.json": JSON.stringify({
      extends: "../../tsconfig.json",
      compilerOptions: { verbatimModuleSyntax: false, declaration: false },
      include: ["*.ts"],
    }),
  });
  const { status, output } = await run(join(ROOT, "node_modules/.bin/tsc"), ["--pretty"], folder);
  expect(output).toBe("");
  expect(status).toBe(0);
});
