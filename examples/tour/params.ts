import { cookie, header, Invalid, model, query, Router, t } from "typewell";

export const params = new Router({ prefix: "/params", tags: ["params"] });

// A name that is in the path is a path parameter. Any other scalar comes from the query.
params.get(
  "/items/{item_id}",
  { params: { item_id: t.int(), q: t.string().orNull(), short: t.boolean().default(false) } },
  ({ item_id, q, short }) => ({ item_id, q, short }),
);

params.get("/users/{name}", { params: { name: t.string({ minLength: 2, maxLength: 20 }) } }, ({ name }) => ({
  user: name,
}));

// A fixed segment beats a parameter, whatever the order.
params.get("/users/me", () => ({ user: "the current user" }));

enum City {
  Beijing = "Beijing China",
  Shanghai = "Shanghai China",
}

params.get("/cities/{city}", { params: { city: t.enum(City, { name: "City" }) } }, ({ city }) => ({ city }));

// A name in the path that is not declared is a string.
params.get("/files/{file_path:path}", ({ file_path }) => `The file path is ${file_path}`);

params.get(
  "/ranged/{num}",
  { params: { num: t.int({ ge: 1, le: 10, description: "One to ten" }), size: t.number({ gt: 0, lt: 10.5 }) } },
  ({ num, size }) => ({ num, size }),
);

params.get("/page", { params: { page: t.int().default(1), limit: t.int().orNull() } }, ({ page, limit }) => ({
  page,
  limit,
}));

params.get(
  "/search",
  {
    params: {
      value: t.string({ minLength: 8, maxLength: 16, pattern: /^a/ }),
      values: t.array(t.string(), { alias: "alias-name" }).default(["v1", "v2"]),
    },
  },
  ({ value, values }) => [value, values],
);

params.get("/ids", { params: { ids: t.array(t.int(), { minLength: 2, maxLength: 4 }) } }, ({ ids }) => ids);

params.get(
  "/typed",
  { params: { id: t.uuid().orNull(), at: t.datetime().orNull(), on: t.date().orNull() } },
  ({ id, at, on }) => ({ id, at, on }),
);

class Window extends model(
  {
    start: t.date(),
    end: t.date(),
    order: t.literal(["asc", "desc"]).default("asc"),
    tags: t.array(t.string()).default([]),
  },
  {
    extra: "forbid",
    validators: {
      end(end, { start }) {
        if (start && end < start) throw new Invalid("end must not be before start");
        return end;
      },
    },
  },
) {}

params.get("/window", { params: { window: query(Window) } }, ({ window }) => window);

params.get(
  "/cookie",
  { params: { session_id: cookie(t.string().orNull()), visits: cookie(t.int().default(0)) } },
  ({ session_id, visits }) => ({ session_id, visits }),
);

params.get(
  "/header",
  {
    params: {
      xRetries: header(t.int({ ge: 0 })),
      userAgent: header(t.string().orNull()),
      xToken: header(t.array(t.string()).orNull()),
    },
  },
  ({ xRetries, userAgent, xToken }) => ({ retries: xRetries, user_agent: userAgent, tokens: xToken }),
);
