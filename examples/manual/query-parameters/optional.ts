import { App, t } from "typewell";

export const app = new App();

app.get(
  "/books",
  {
    params: {
      author: t.string().optional(),
      available: t.boolean().default(false),
      limit: t.int({ ge: 1, le: 100 }).default(20),
    },
  },
  ({ author, available, limit }) => ({ author, available, limit }),
);
