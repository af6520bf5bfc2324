import { testClient } from "typewell/testing";
import { expect, onTestFinished, test } from "vitest";
import { database } from "../../examples/manual/recipes/paging/books.js";
import * as cursor from "../../examples/manual/recipes/paging/cursor.js";
import * as offset from "../../examples/manual/recipes/paging/offset.js";

function open({ app }) {
  const client = testClient(app);
  onTestFinished(() => client.close());
  return client;
}

test("each page model is a named component of the OpenAPI document", () => {
  expect(Object.keys(offset.app.openapi().components.schemas)).toContain("BookPage");
  expect(cursor.app.openapi().components.schemas.BookCursorPage.properties.next.anyOf).toMatchObject([
    { type: "string" },
    { type: "null" },
  ]);
});

test("a cursor repeats and skips no row, across ties and while earlier rows are deleted", async () => {
  const client = open(cursor);
  const titles = [];
  let after: string | undefined;
  do {
    const { items, next } = await (await client.get("/books", { query: { limit: 1, after } })).json();
    titles.push(items[0].title);
    await cursor.app.resolve({ database }, ({ database }) => {
      database.prepare("delete from books where id = ?").run(items[0].id);
    });
    after = next;
  } while (after);
  expect(titles).toEqual(["Emma", "Persuasion", "Rob Roy"]);
});

test.each(["", "null", '{"year":1815}', '{"year":"x","id":1}', '{"year":1e99,"id":1}'])(
  "a cursor that holds %j is a validation error",
  async (text) => {
    const response = await open(cursor).get("/books", { query: { after: Buffer.from(text).toString("base64url") } });
    expect(response.status).toBe(422);
    expect((await response.json()).detail).toMatchObject([{ type: "cursor_invalid", loc: ["query", "after"] }]);
  },
);

test.each([
  ["offset", "limit=0"],
  ["offset", "offset=-1"],
  ["offset", "offset=10001"],
  ["cursor", "limit=0"],
  ["cursor", "limit=101"],
])("%s paging rejects %s", async (kind, query) => {
  expect((await open({ offset, cursor }[kind]).get(`/books?${query}`)).status).toBe(422);
});
