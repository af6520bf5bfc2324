// An app with ROUTES routes, each with schemas of its own, on the FRAMEWORK typewell or fastify.
const paths = Array.from({ length: Number(process.env.ROUTES) }, (_, index) => `/area${index % 25}/things${index}`);
const port = Number(process.env.PORT);

if (process.env.FRAMEWORK === "typewell") {
  const { App, serve, t } = await import("../../dist/index.js");
  const app = new App();
  for (const [index, path] of paths.entries()) {
    const options = {
      params: { id: t.int({ le: 1000 + index }) },
      response: t.object({ id: t.int(), [`field${index}`]: t.string().optional() }),
    };
    app.get(`${path}/{id}`, options, ({ id }) => ({ id }));
  }
  await serve(app, { port, accessLog: false });
} else {
  const app = (await import("fastify")).default();
  for (const [index, path] of paths.entries()) {
    const params = { type: "object", properties: { id: { type: "integer", maximum: 1000 + index } } };
    const answer = { type: "object", properties: { id: { type: "integer" }, [`field${index}`]: { type: "string" } } };
    app.get(`${path}/:id`, { schema: { params, response: { 200: answer } } }, ({ params: { id } }) => ({ id }));
  }
  await app.listen({ host: "127.0.0.1", port });
}
