import { cookie, dependency, fresh, HttpError, header, Router, t } from "typewell";
import { Problem } from "./models.js";

export const dependencies = new Router({ prefix: "/dependencies", tags: ["dependencies"] });

// A dependency's parameters are declared as a route's are, and show up in the route's docs.
const paging = dependency(
  { q: t.string().orNull(), skip: t.int({ ge: 0 }).default(0), limit: t.int().default(100) },
  (page) => page,
);

dependencies.get("/paging", { params: { page: paging, verbose: t.boolean().default(false) } }, ({ page, verbose }) => ({
  ...page,
  verbose,
}));

class Slice {
  readonly items: string[];

  constructor(skip: number, limit: number) {
    this.items = ["Foo", "Bar", "Baz"].slice(skip, skip + limit);
  }
}

const slice = dependency(
  { skip: t.int().default(0), limit: t.int().default(2) },
  ({ skip, limit }) => new Slice(skip, limit),
);

dependencies.get("/class", { params: { part: slice } }, ({ part }) => part.items);

const fromQuery = dependency({ q: t.string().orNull() }, ({ q }) => q);
const queryOrCookie = dependency(
  { q: fromQuery, last_query: cookie(t.string().orNull()) },
  ({ q, last_query }) => q || last_query,
);

dependencies.get("/nested", { params: { q: queryOrCookie } }, ({ q }) => ({ q }));

// Each runs once a request, unless it is asked for with `fresh`.
const counter = dependency(() => ({ calls: 0 }));
const tick = dependency({ counter }, ({ counter }) => ++counter.calls);

dependencies.get("/cache", { params: { a: tick, b: tick, c: fresh(tick) } }, ({ a, b, c }) => [a, b, c]);

const badHeader = { responses: { 400: { model: Problem } } };
const verifyToken = dependency(
  { xToken: header(t.string()) },
  ({ xToken }) => {
    if (xToken !== "token") throw new HttpError(400, "X-Token header invalid");
  },
  badHeader,
);
const verifyKey = dependency(
  { xKey: header(t.string()) },
  ({ xKey }) => {
    if (xKey !== "key") throw new HttpError(400, "X-Key header invalid");
  },
  badHeader,
);

dependencies.get("/guarded", { dependencies: [verifyToken, verifyKey] }, () => ({ ok: true }));

/** The last steps that the routes below took. `DELETE /dependencies/trace` shows them. */
const trace: string[] = [];

function record(step: string): void {
  if (trace.push(step) > 100) trace.shift();
}

// A generator cleans up after its `yield`, which throws the request's error if there is one.
const connection = dependency(function* () {
  record("connect");
  try {
    yield "connection";
  } finally {
    record("disconnect");
  }
});

const transaction = dependency({ connection }, function* () {
  record("begin");
  try {
    yield "transaction";
    record("commit");
  } catch (error) {
    record("rollback");
    throw error;
  }
});

dependencies.post(
  "/transaction",
  { params: { transaction, fail: t.boolean().default(false) }, responses: { 409: { model: Problem } } },
  ({ fail }) => {
    record("handler");
    if (fail) throw new HttpError(409, "Conflict on purpose");
    return { ok: true };
  },
);

const audit = dependency({ q: t.string().orNull() }, ({ q }, ctx) => {
  if (q) ctx.background(record, `audit ${q}`);
});

dependencies.post("/notify/{name}", { dependencies: [audit] }, ({ name }, ctx) => {
  ctx.background(record, `notify ${name}`);
  return { queued: true };
});

dependencies.delete("/trace", () => trace.splice(0));

const admin = new Router({ tags: ["admin"], dependencies: [verifyToken] });

admin.get("/stats", { tags: ["stats"] }, () => ({ users: 2 }));

dependencies.include(admin, {
  prefix: "/admin",
  dependencies: [verifyKey],
  responses: { 418: { description: "Teapot" } },
});
