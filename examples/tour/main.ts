import { App, RequestValidationError, reply } from "typewell";
import { cors, staticFiles } from "typewell/middleware";
import { advanced, paymentNotice } from "./advanced.js";
import { bodies } from "./bodies.js";
import { chatOf } from "./chat.js";
import { dependencies } from "./dependencies.js";
import { forms } from "./forms.js";
import { pages, subApp } from "./pages.js";
import { params } from "./params.js";
import { OutOfStock, responses } from "./responses.js";
import { security } from "./security.js";
import { strict } from "./strict.js";

export const app = new App({
  title: "Tour",
  version: "1.0.0",
  responses: { 404: { description: "No such path, as when a path parameter is empty" } },
  openapi: { webhooks: { paid: paymentNotice } },
});

// The middleware added first is the outermost, so this one times preflights too.
app.use(async (_, next) => {
  const started = performance.now();
  const response = await next();
  response.headers.set("X-Process-Time", `${(performance.now() - started) / 1000}`);
  return response;
});

app.use(
  cors({
    origins: [process.env.TOUR_ORIGIN ?? "http://localhost:8080"],
    credentials: true,
    methods: ["GET", "POST"],
    headers: "*",
    exposeHeaders: ["X-Process-Time"],
  }),
);

app.onError(OutOfStock, (error) => reply.json({ message: error.message }, { status: 409 }));

// A handler that returns nothing leaves the error to the built-in response.
app.onError(RequestValidationError, ({ issues }, ctx) => ctx.log.debug(`${issues.length} validation errors`));

for (const router of [params, bodies, responses, forms, dependencies, security, advanced, strict, pages, chatOf(app)])
  app.include(router);

app.mount("/static", staticFiles(new URL("static", import.meta.url)), { name: "static" });
app.mount("/sub", subApp);
