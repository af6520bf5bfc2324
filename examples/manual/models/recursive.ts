import { type Class, model, t } from "typewell/models";

interface CategoryInput {
  name: string;
  children?: readonly CategoryInput[] | undefined;
}

class Category extends model({
  name: t.string(),
  children: t.array(t.lazy<Category, CategoryInput>((): Class<Category> => Category)).default([]),
}) {}

const tools = new Category({ name: "tools", children: [{ name: "saws" }] });
console.log(tools.children[0]);
