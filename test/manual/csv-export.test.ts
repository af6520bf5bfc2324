import { testClient } from "typewell/testing";
import { afterEach, expect, test } from "vitest";
import { csvLine } from "../../examples/manual/recipes/csv-export/csv.js";
import { app, database } from "../../examples/manual/recipes/csv-export/main.js";
import { blocksOf } from "../../scripts/manual.mjs";

const client = testClient(app);
afterEach(() => client.close());

const run = (sql) => app.resolve({ database }, ({ database }) => database.exec(sql));
const addOrders = (count) =>
  run(`with recursive n(i) as (select 3 union all select i + 1 from n where i < ${count + 2})
       insert into orders select i, 'Grace Brewster Murray Hopper', null, 1 from n`);

test("the file is what the page shows, with a byte-order mark and CRLF", async () => {
  const { text } = blocksOf("docs/recipes/csv-export.md").find(({ language }) => language === "csv");
  const bytes = Buffer.from(await (await client.get("/orders.csv")).arrayBuffer());
  expect(bytes.toString()).toBe(`\uFEFF${text.replaceAll("\n", "\r\n")}`);
});

test.each(["=1+1", "+1", "-1", "@SUM(A1)", "\tx", "\rx", "\nx", "  =1", "＝1"])("%j stays text", (text) => {
  expect(csvLine([text])).toBe(`"'${text}"\r\n`);
});

test("quotes, commas and line breaks stay inside their cell, and numbers stay numbers", () => {
  expect(csvLine(['a",=1', "b\nc", "1-2", "", null, 0, -1.5])).toBe('"a"",=1","b\nc","1-2","",,0,-1.5\r\n');
});

test("every row is sent once, across batches", async () => {
  await addOrders(1998);
  const lines = (await (await client.get("/orders.csv")).text()).split("\r\n").slice(1, -1);
  expect(lines.map((line) => Number.parseInt(line, 10))).toEqual(Array.from({ length: 2000 }, (_, at) => at + 1));
});

test("rows are read as the client takes them, and a failure halfway breaks the download", async () => {
  await addOrders(20_000);
  const response = await client.get("/orders.csv");
  await run("drop table orders");
  expect(response.status).toBe(200);
  await expect(response.text()).rejects.toThrow();
});
