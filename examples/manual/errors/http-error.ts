import { App, HttpError } from "typewell";

const titles = new Map([["emma", "Emma"]]);

export const app = new App();

app.get("/books/{slug}", ({ slug }) => {
  const title = titles.get(slug);
  if (!title) throw new HttpError(404, "No such book");
  return { title };
});
