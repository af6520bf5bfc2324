import { App } from "typewell";
import * as z from "zod";

const Price = z.object({
  amount: z
    .number()
    .transform((euros) => euros * 100)
    .pipe(z.number()),
  currency: z.string().default("EUR"),
});

export const app = new App();

app.get("/complete", { response: Price }, () => ({ amount: 5, currency: "EUR" }));
app.get("/incomplete", { response: Price }, () => ({ amount: 5 }));
