import { createReadStream } from "node:fs";
import { type AnySchema, App, type RouteOptions, reply, t } from "typewell";

const app = new App();

// Under a media type, a handler gives text or bytes. JSON types take any value.
app.get("/csv", { mediaType: "text/csv" }, () => "a,b");
app.get("/png", { mediaType: "image/png" }, async () => new Uint8Array());
app.get("/file", { mediaType: "image/png" }, () => reply.file("a.png"));
app.get("/node", { mediaType: "video/mp4" }, () => createReadStream("a.mp4"));
app.get("/web", { mediaType: "video/mp4" }, () => new Blob([]).stream());
app.get("/rows", { mediaType: "text/csv", params: { count: t.int() } }, async function* ({ count }) {
  yield count.toFixed();
});
app.get("/geo", { mediaType: "application/geo+json" }, () => ({ type: "Point" }));
// @ts-expect-error An object is not CSV.
app.get("/object", { mediaType: "text/csv" }, () => ({ a: 1 }));
// @ts-expect-error Nor is a row of cells.
app.get("/cells", { mediaType: "text/csv" }, async function* () {
  yield ["a", "b"];
});

app.route(["GET", "POST"], "/both/{name}", ({ name }) => name.length);
app.route(["GET", "POST"], "/both", { params: { id: t.int() }, response: t.literal(["a", "b"]) }, async ({ id }) =>
  id > 1 ? "a" : "b",
);
// @ts-expect-error The response is checked as on any route.
app.route(["GET"], "/both", { response: t.int() }, () => ({}));
// @ts-expect-error There is no such method.
app.route(["GTE"], "/both", () => {});

new App({ operationId: ({ tags, name }) => `${tags[0]}-${name}`, swaggerUi: { syntaxHighlight: { theme: "nord" } } });
// @ts-expect-error An id is a string.
new App({ operationId: ({ tags }) => tags });

// A function that is generic in the schema, or in the options, can still add a route.
export function addGeneric<R extends AnySchema, O extends RouteOptions>(response: R, options: O) {
  app.get("/schema", { response }, () => reply.empty());
  app.get("/options", options, () => reply.empty());
}
