import { type AnySchema, type Class, model, t } from "typewell/models";

interface CategoryInput {
  name: string;
  children?: readonly CategoryInput[] | undefined;
}

class Category extends model({
  name: t.string(),
  children: t.array(t.lazy<Category, CategoryInput>((): Class<Category> => Category)).default([]),
}) {}

const page = <S extends AnySchema>(item: S) => model({ items: t.array(item), total: t.int() });
class CategoryPage extends page(Category) {}

const { items } = new CategoryPage({ items: [{ name: "tools", children: [{ name: "saws" }] }], total: 1 });
console.log(items[0]?.children[0]);
