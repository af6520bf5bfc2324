import { App, model, t } from "typewell";
import { describe, expect, test } from "vitest";
import { sourceOf } from "../client/support.js";

describe("a generic model with a name", () => {
  class Item extends model({ name: t.string(), tax: t.number().default(0) }) {}
  class User extends model({ id: t.int() }) {}
  const pageOf = (item) => model({ items: t.array(item) }, { name: `PageOf${item.name}` });

  function appWith(...routes) {
    const app = new App();
    for (const [index, options] of routes.entries()) app.post(`/${index}`, options, () => {});
    return app;
  }
  const pages = (app) => Object.keys(app.openapi().components.schemas).filter((name) => name.startsWith("Page"));
  const sends = (response) => ({ response });
  const takes = (page) => ({ params: { page } });
  const named = (item) => model({ items: t.array(item) }, { name: "Page" });

  test.each([
    ["two items", [sends(pageOf(Item)), sends(pageOf(User))], ["PageOfItem", "PageOfUser"]],
    ["one item twice", [sends(pageOf(Item)), sends(pageOf(Item))], ["PageOfItem"]],
    ["a page of pages", [sends(pageOf(pageOf(User))), sends(pageOf(pageOf(User)))], ["PageOfPageOfUser", "PageOfUser"]],
    ["equal input and output", [takes(pageOf(User)), sends(pageOf(User))], ["PageOfUser"]],
    [
      "different input and output",
      [takes(pageOf(Item)), sends(pageOf(Item)), takes(pageOf(Item))],
      ["PageOfItem-Input", "PageOfItem-Output"],
    ],
  ])("is listed once for each shape: %s", (_, routes, names) => {
    expect(pages(appWith(...routes))).toEqual(names);
  });

  test("cannot share it with a different one", () => {
    expect(() => pages(appWith(sends(named(Item)), sends(named(User))))).toThrow('{ name: "Page" }, and they differ');
  });

  test("is one type in the client", () => {
    const source = sourceOf(appWith(sends(pageOf(Item)), sends(pageOf(Item))));
    expect(new Set(source.match(/PageOf\w+/g))).toEqual(new Set(["PageOfItem"]));
  });
});
