import { App } from "typewell";

export const app = new App();

app.use(async (ctx, next) => {
  const response = await next();
  console.log(ctx.request.method, ctx.request.path, response.status);
  response.headers.set("X-Api-Version", "2");
  return response;
});

app.get("/books", () => ["Emma"]);
