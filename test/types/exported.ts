// A library that exports what it makes with typewell. With `declaration: true`, each inferred type must have a name.
import {
  type AnyModel,
  type AnySchema,
  App,
  body,
  dependency,
  fresh,
  httpError,
  model,
  query,
  Router,
  reply,
  type SchemaOf,
  settings,
  t,
} from "typewell";
import { channel } from "typewell/channels";
import { cors, sessions, staticFiles } from "typewell/middleware";
import { fromNode, toNodeHandler } from "typewell/node";
import {
  apiKey,
  httpBasic,
  oauth2Password,
  passwordForm,
  rateLimit,
  requiredScopes,
  scoped,
  signJwt,
  verifyJwt,
} from "typewell/security";
import { taskQueue } from "typewell/tasks";
import { templates } from "typewell/templates";
import { testClient } from "typewell/testing";

export class Item extends model({
  name: t.string(),
  key: t.secret().optional(),
  photo: t.file().orNull(),
  pair: t.tuple([t.int(), t.bytes()]),
  byName: t.record(t.string(), t.set(t.datetime())),
  either: t.union([t.literal("a"), t.enum([1, 2]), t.object({ at: t.decimal() })]),
}) {}
export class Stored extends Item.extend({ id: t.bigint() }, { frozen: true }) {}
export class Patch extends Stored.omit("id").partial() {}
export const pageOf = <S extends AnySchema>(item: S) => model({ items: t.array(item) });
export const listOf = <T>(item: SchemaOf<T>) => t.object({ items: t.array(item), first: item.orNull() });
export const namedPageOf = <T, In>(item: AnyModel<T, In>) => model({ items: t.array(item) }, { name: item.name });
export const Row = t.object({ userId: t.int() }, { aliases: "snake_case" }).extend({ item: Item }).partial("item");
export class User extends model({ userId: t.int() }, { aliases: "snake_case" }).extend({ rows: t.array(Row) }) {}
export const parsed = Item.safeParse({});
export const config = () => settings(Item);

export const app = new App();
export const router = new Router();
export const { get, route, websocket, fetch } = app;
export const members = { ...new Router({ prefix: "/{shop}" }) };
export const markers = { page: query(Item.pick("name")), raw: body(t.bytes()) };
export const context = dependency({ requiredScopes, form: passwordForm }, (args, ctx) => ({
  ...args,
  ctx,
  log: ctx.log,
}));
export const again = fresh(scoped(context, ["a"]));
export const answer = reply.json(1);
export const document = app.openapi();
export const schemes = [apiKey({ in: "header", name: "a" }), httpBasic(), oauth2Password({ tokenUrl: "/" })] as const;
export const claims = (key: string) => verifyJwt("", key);
export const layers = { cors: cors({ origins: [] }), sessions: sessions({ key: "" }), files: staticFiles("") };
export const pages = templates("");
export const queue = taskQueue(app);
export const { task: declareTask } = queue;
export const task = queue.task("a", { payload: Item, result: t.int() }, () => 1);
export const state = task.status("");
export const news = channel(app, "news", { message: User });
export class Gone extends httpError("gone", { status: 410, data: { item: Item } }) {}
export const limit = rateLimit({ limit: 1, window: 1 });
export const handler = toNodeHandler(app);
export const passedOn = { fromNode, signJwt, meta: t.int().meta };
export const client = testClient(app);
export const socket = client.websocket("/");
