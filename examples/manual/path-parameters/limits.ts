import { App, t } from "typewell";

export const app = new App();

app.get(
  "/shelves/{genre}/{row}",
  { params: { genre: t.enum(["fiction", "poetry"]), row: t.int({ ge: 1 }) } },
  ({ genre, row }) => ({ genre, row }),
);
