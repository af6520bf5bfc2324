import { App } from "typewell";

const tags = new Set<string>();

export const app = new App();

app.put("/tags/{name}", ({ name }, ctx) => {
  if (!tags.has(name)) ctx.response.status = 201;
  tags.add(name);
  return { name };
});
