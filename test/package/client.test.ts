import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { Validator } from "@seriousme/openapi-schema-validator";
import { expect, test } from "vitest";
import { COMMAND, launch, ROOT } from "../system/project.js";
import { run, scratchFolder, succeed, tool, write } from "./support.js";

const folder = scratchFolder();
const documentOf = (file) => succeed(process.execPath, [COMMAND, "openapi", file]);

test.each([
  "examples/tour/main.ts",
  "examples/tracker/main.ts",
  "examples/manual/parameters/styles.ts",
  "examples/manual/forms-and-files/upload.ts",
  "examples/manual/streams-and-websockets/streams.ts",
])("the document of %s is valid OpenAPI 3.1", async (file) => {
  const validator = new Validator();
  expect(await validator.validate(JSON.parse(await documentOf(file)))).toEqual({ valid: true });
  expect(validator.version).toBe("3.1");
});

const clientWith = (lines) => `import createClient from "openapi-fetch";
import type { paths } from "./tour.js";
declare const process: { argv: string[] };
const client = createClient<paths>({ baseUrl: process.argv[2] });
${lines}`;

test("a client made from the document calls the tour, and a wrong call does not compile", async () => {
  write(folder, {
    "package.json": '{"type":"module"}',
    "openapi.json": await documentOf("examples/tour/main.ts"),
    "right.ts": clientWith(`
      const { data } = await client.POST("/responses/users", { body: { username: "ada", email: "ada@example.com", password: "x" } });
      const mobile: string | undefined = data?.mobile;
      const { error } = await client.GET("/params/ranged/{num}", { params: { path: { num: 11 }, query: { size: 1 } } });
      console.log(mobile, error?.detail?.[0]?.type);`),
    "wrong.ts": clientWith(`await client.GET("/params/items/{item_id}", { params: { path: { item_id: "five" } } });
      (await client.GET("/responses/account")).data?.display_name;`),
  });
  symlinkSync(join(ROOT, "test/package/node_modules"), join(folder, "node_modules"));
  // Without the flag, the generator makes each input that has a default required.
  await succeed(tool("openapi-typescript"), ["openapi.json", "--default-non-nullable=false", "-o", "tour.ts"], folder);
  // With no type roots, the globals of Bun and Deno in that node_modules stay out.
  const flags = ["--strict", "--module", "nodenext", "--target", "es2022", "--typeRoots", "none"];
  const compile = (file) => run(tool("tsc"), [...flags, file], folder);
  expect(await compile("right.ts")).toMatchObject({ status: 0, output: "" });
  expect((await compile("wrong.ts")).output.match(/^wrong\.ts\(\d+/gm)).toEqual(["wrong.ts(5", "wrong.ts(6"]);
  const [, url] = await launch(process.execPath, [COMMAND, "run", "examples/tour/main.ts", "--port", "0"], {
    cwd: ROOT,
  }).until(/Serving at ([^\s,"]+)/);
  expect(await succeed(process.execPath, ["right.js", url], folder)).toBe("10086 less_than_equal\n");
});
