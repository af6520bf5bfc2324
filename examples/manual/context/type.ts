import { App, type Context } from "typewell";

function cacheFor(ctx: Context, seconds: number): void {
  ctx.response.headers.set("Cache-Control", `max-age=${seconds}`);
}

export const app = new App();

app.get("/genres", (_, ctx) => {
  cacheFor(ctx, 60);
  return ["poetry"];
});
