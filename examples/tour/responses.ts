import { HttpError, type Input, model, Router, reply, status, t } from "typewell";
import { Cat, Dog, Item, Problem } from "./models.js";

export const responses = new Router({ prefix: "/responses", tags: ["responses"] });

class UserOut extends model({ username: t.string(), email: t.email(), mobile: t.string().default("10086") }) {}
class UserIn extends UserOut.extend({ password: t.string() }) {}
class Team extends model({ lead: UserOut, members: t.array(UserOut) }) {}

// Only the fields of `response` are sent, at every depth: no password leaves.
responses.post("/users", { params: { user: UserIn }, response: UserOut, status: status.CREATED }, ({ user }) => user);

responses.post("/teams", { params: { users: t.array(UserIn, { minLength: 1 }) }, response: Team }, ({ users }) => ({
  lead: users[0] as UserIn,
  members: users,
}));

const stock = {
  foo: { name: "Foo", price: 50.2 },
  bar: { name: "Bar", description: "A bar", price: 62, tax: 20.2, cost: 40 },
  baz: { name: "Baz", description: null, price: 50.2, tax: 10.5, tags: [] },
};
const stocked = { params: { key: t.literal(["foo", "bar", "baz"]) }, response: Item };

responses.get("/full/{key}", stocked, ({ key }) => stock[key]);
responses.get("/set/{key}", { ...stocked, dump: { excludeUnset: true } }, ({ key }) => stock[key]);
responses.get("/changed/{key}", { ...stocked, dump: { excludeDefaults: true } }, ({ key }) => stock[key]);
responses.get("/present/{key}", { ...stocked, dump: { excludeNull: true } }, ({ key }) => stock[key]);
responses.get(
  "/picked/{key}",
  { ...stocked, dump: { include: ["name", "description", "tax"], exclude: ["tax"] } },
  ({ key }) => stock[key],
);

responses.get(
  "/pets/{kind}",
  { params: { kind: t.literal(["cat", "dog"]) }, response: t.union([Cat, Dog]) },
  ({ kind }) => {
    return { kind, bark: "woof", chip: "private" };
  },
);

class Account extends model({
  id: t.uuid({ validationAlias: "uuid" }),
  display_name: t.string({ serializationAlias: "displayName" }),
}) {}

// This row has an `id` as well as a `uuid`. `parse` reads by alias, and so takes the right one.
const row = { id: 1, uuid: "12345678123456781234567812345678", display_name: "Ada" };

responses.get("/account", { response: Account }, () => Account.parse(row));
responses.get("/account-by-name", { response: Account, dump: { byAlias: false } }, () => Account.parse(row));

// Broken on purpose, behind the type checker's back: the client gets a bare 500, and the log names the field.
responses.get("/broken", { response: Item }, () => ({ name: "No price" }) as Input<typeof Item>);

responses.delete("/items/{key}", { status: status.NO_CONTENT }, () => {});

responses.get("/nothing", () => null);

responses.put(
  "/visits",
  { params: { first: t.boolean().default(false) }, responses: { 201: { model: t.object({ first: t.boolean() }) } } },
  ({ first }, { response }) => {
    response.headers.set("x-visit", "counted");
    response.setCookie("seen", "yes", { httpOnly: true });
    if (first) response.status = status.CREATED;
    return { first };
  },
);

responses.get("/html", { format: "html" }, () => "<h1>Hello</h1>");
responses.get("/text", { format: "text" }, () => "你好");
responses.get("/moved", { status: 307 }, () => reply.redirect("/responses/text"));

responses.get(
  "/cities/{name}",
  {
    summary: "Find a city",
    description: "Only **Beijing** is known.",
    responseDescription: "The city",
    responses: { 403: { model: Problem }, 404: { model: Problem, description: "No such city" }, 410: {} },
    deprecated: true,
  },
  ({ name }) => {
    if (name === "Atlantis") throw new HttpError(410, { sank: true, tries: [1, 2] });
    if (name === "Nowhere") throw new HttpError(403);
    if (name !== "Beijing") throw new HttpError(404, "City not found", { headers: { "X-Error": "no-city" } });
    return { city: name };
  },
);

/** main.ts turns this into a 409. */
export class OutOfStock extends Error {
  constructor(readonly item: string) {
    super(`${item} is out of stock`);
  }
}

responses.get("/stock/{name}", { responses: { 409: { model: t.object({ message: t.string() }) } } }, ({ name }) => {
  throw new OutOfStock(name);
});
