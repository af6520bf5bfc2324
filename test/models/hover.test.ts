import { spawn } from "node:child_process";
import { fileURLToPath, pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, test } from "vitest";
import { folderWith } from "../support/folder-with.js";

const root = fileURLToPath(new URL("../..", import.meta.url));
const source = `import { type Infer, type Input, model, t } from ${JSON.stringify(`${root}src/models/index.js`)};
class Item extends model({ name: t.string(), tax: t.number().default(0), note: t.string().optional() }) {}
const Inline = Item.extend({ at: t.datetime().orNull() }).omit("note");
const item = new Item({ name: "" });
const fields = { ...item };
const inline = Inline.parse({});
type Given = Input<typeof Item>;
type Order = Infer<ReturnType<typeof order>>;
const order = () => t.object({ items: t.array(Item), size: t.enum(["S", "M"]) });
`;

/** As much of the Language Server Protocol as a hover needs. */
function languageServer() {
  const server = spawn(process.execPath, [`${root}node_modules/typescript/bin/tsc`, "--lsp", "--stdio"]);
  const waiting = new Map<number, (result: unknown) => void>();
  const send = (message: object) => {
    const json = JSON.stringify({ jsonrpc: "2.0", ...message });
    server.stdin.write(`Content-Length: ${Buffer.byteLength(json)}\r\n\r\n${json}`);
  };
  let unread = "";
  server.stdout.setEncoding("latin1").on("data", (chunk) => {
    unread += chunk;
    for (;;) {
      const [head, length] = /^Content-Length: (\d+)\r\n\r\n/.exec(unread) ?? [];
      if (!head || unread.length < head.length + Number(length)) return;
      const { id, method, result } = JSON.parse(unread.slice(head.length, head.length + Number(length)));
      unread = unread.slice(head.length + Number(length));
      if (!method) waiting.get(id)?.(result);
      else if (id !== undefined) send({ id, result: null });
    }
  });
  const ask = (method: string, params?: object) =>
    new Promise((resolve) => {
      const id = waiting.size;
      waiting.set(id, resolve);
      send({ id, method, params });
    });
  return { send, ask, close: () => server.stdin.end() };
}

let server: ReturnType<typeof languageServer>;
beforeAll(async () => {
  server = languageServer();
  await server.ask("initialize", { processId: process.pid, rootUri: null, capabilities: {} });
  server.send({ method: "initialized", params: {} });
});
afterAll(() => server.close());

test("the editor's hover shows a model's fields plainly", async () => {
  const config = { compilerOptions: { strict: true, module: "nodenext", types: [] } };
  const folder = folderWith({ "tsconfig.json": JSON.stringify(config), "main.mts": source });
  const uri = pathToFileURL(`${folder}/main.mts`).href;
  const textDocument = { uri, languageId: "typescript", version: 1, text: source };
  server.send({ method: "textDocument/didOpen", params: { textDocument } });
  const hover = async (start: string) => {
    const line = source.split("\n").findIndex((text) => text.startsWith(`${start} `));
    const position = { line, character: start.length - 1 };
    const { contents } = await server.ask("textDocument/hover", { textDocument: { uri }, position });
    return contents.value
      .replace(/```\w*/g, "")
      .replace(/\s+/g, " ")
      .trim();
  };
  expect(await hover("const item")).toBe("const item: Item");
  expect(await hover("const inline")).toBe("const inline: { name: string; tax: number; at: Date | null; }");
  expect(await hover("type Given")).toBe(
    "type Given = { name: string; tax?: number | undefined; note?: string | undefined; }",
  );
  expect(await hover("type Order")).toBe('type Order = { items: Item[]; size: "M" | "S"; }');
  expect(await hover("const fields")).toBe("const fields: { name: string; tax: number; note?: string | undefined; }");
});
