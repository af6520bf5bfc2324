import { App } from "typewell";

declare module "typewell" {
  interface State {
    language?: "en" | "pt";
  }
}

export const app = new App();

app.use((ctx, next) => {
  ctx.state.language = ctx.request.headers.get("Accept-Language")?.startsWith("pt") ? "pt" : "en";
  return next();
});

app.get("/greeting", (_, ctx) => (ctx.state.language === "pt" ? "Olá" : "Hello"));
