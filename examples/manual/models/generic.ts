import { type AnyModel, type Class, model, type SchemaOf, t } from "typewell/models";

interface CategoryInput {
  name: string;
  children?: readonly CategoryInput[] | undefined;
}

class Category extends model({
  name: t.string(),
  children: t.array(t.lazy<Category, CategoryInput>((): Class<Category> => Category)).default([]),
}) {}

const pageOf = <T, In>(item: AnyModel<T, In>) =>
  model({ items: t.array(item), total: t.int() }, { name: `PageOf${item.name}` });
const CategoryPage = pageOf(Category);

const { items } = new CategoryPage({ items: [{ name: "tools", children: [{ name: "saws" }] }], total: 1 });
console.log(items[0]?.children[0]);

const readLines = <T>(schema: SchemaOf<T>, text: string): T[] => text.split("\n").map((line) => schema.parseJson(line));
console.log(CategoryPage.name, readLines(t.int(), "1\n2"));
