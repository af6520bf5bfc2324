import { App, body } from "typewell";
import * as z from "zod";

const Visit = z.object({ at: z.date(), count: z.bigint() });

export const app = new App({ title: "Visits" });

app.post("/visits", { params: { visit: body(Visit) }, response: Visit }, ({ visit }) => {
  return { at: visit.at, count: visit.count + 1n, address: "10.0.0.1" };
});
