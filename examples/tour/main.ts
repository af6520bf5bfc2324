import { App, reply } from "typewell";
import { bodies } from "./bodies.js";
import { dependencies } from "./dependencies.js";
import { forms } from "./forms.js";
import { params } from "./params.js";
import { OutOfStock, responses } from "./responses.js";

export const app = new App({ title: "Tour", version: "1.0.0" });

app.use(async (_, next) => {
  const started = performance.now();
  const answer = await next();
  answer.headers.set("X-Process-Time", `${(performance.now() - started) / 1000}`);
  return answer;
});

app.onError(OutOfStock, (error) => reply.json({ message: error.message }, { status: 409 }));

for (const router of [params, bodies, responses, forms, dependencies]) app.include(router);
