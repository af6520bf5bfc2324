import { cookie, header, model, query, Router, reply, t } from "typewell";
import { oauth2 } from "typewell/security";
import { Buyer } from "./models.js";

export const advanced = new Router({ prefix: "/advanced", tags: ["advanced"] });

// With a media type, text and bytes are sent as they are. A JSON type still goes through `response`.
advanced.get("/csv", { mediaType: "text/csv" }, function* () {
  yield "name\n";
  for (const name of ["Ada", "Zoë"]) yield `${name}\n`;
});

advanced.get("/pdf", { mediaType: "application/pdf" }, () => new TextEncoder().encode("%PDF-1.7"));

advanced.get("/vendor", { mediaType: "application/vnd.tour+json", response: Buyer }, () => ({
  name: "Ada",
  card: "private",
}));

// A redirect takes its route's status.
advanced.get("/found", { status: 302 }, () => reply.redirect("/responses/text"));

// Only `q` is in the docs.
const hidden = { includeInSchema: false };

advanced.get(
  "/hidden",
  {
    params: {
      q: t.string().orNull(),
      level: query(t.int().default(0), hidden),
      xTrace: header(t.string().orNull(), hidden),
      variant: cookie(t.string().orNull(), hidden),
    },
  },
  ({ q, level, xTrace, variant }) => ({ q, level, trace: xTrace, variant }),
);

advanced.route(["GET", "POST"], "/either", { params: { page: t.int().default(1) } }, ({ page }, { request }) => ({
  method: request.method,
  page,
}));

class Payment extends model({ invoice: t.string(), paid: t.boolean().default(true) }) {}
class Receipt extends model({ ok: t.boolean() }) {}

const json = (schema: unknown) => ({ content: { "application/json": { schema } } });

/** A request that this API sends to its users: a callback below, and a webhook in main.ts. */
export const paymentNotice = {
  post: {
    requestBody: { required: true, ...json(Payment) },
    responses: { 200: { description: "Received", ...json(Receipt) } },
  },
};

advanced.post(
  "/invoices",
  { params: { notify: t.string() }, openapi: { callbacks: { paid: { "{$request.query.notify}": paymentNotice } } } },
  () => ({ queued: true }),
);

const machineToken = oauth2({
  flows: { clientCredentials: { tokenUrl: "/security/token", scopes: { items: "Read items" } } },
  schemeName: "Machine",
});

advanced.get("/machine", { params: { token: machineToken } }, ({ token }) => ({ token }));
