// What a handler may return: database rows, literals and generic values. The type checker is the test.
import {
  type AnySchema,
  App,
  type Input,
  model,
  type Returned,
  reply,
  type Schema,
  ServerSentEvent,
  t,
} from "typewell";
import { taskQueue } from "typewell/tasks";
import { z } from "zod";

const app = new App();
const queue = taskQueue(app);

const fields = { userId: t.int(), displayName: t.string(), lastSeen: t.datetime().orNull(), role: t.enum(["a", "b"]) };
class User extends model(fields, { aliases: "snake_case" }) {}
class Plain extends model(fields) {}
const Team = t.object({ teamName: t.string(), allMembers: t.array(User) }, { aliases: "snake_case" });

interface UserRow {
  user_id: number;
  display_name: string;
  last_seen: Date | null;
  role: "a" | "b";
  password_hash: string;
}
declare const row: UserRow;
declare const found: UserRow | User | null;

app.get("/", { response: User }, () => row);
app.get("/{id}", { response: User }, async ({ id }) => (id ? row : reply.empty()));
app.get("/", { response: User }, async () => ({ user_id: 1, displayName: "", role: "a" }));
app.get("/", { response: User.orNull() }, async () => found);
app.get("/", { response: t.array(User) }, async () => [row]);
app.get("/", { response: t.set(User) }, async () => new Set([row]));
app.get("/", { response: t.record(t.string(), User) }, () => ({ ada: row }));
app.get("/", { response: t.tuple([User, t.int()]) }, () => [row, 1]);
// @ts-expect-error a tuple's positions still count
app.get("/", { response: t.tuple([User, t.int()]) }, () => [1, row]);
type Chain = [string, Chain?];
declare const [chain, chainSchema]: [Chain, Schema<Chain>];
app.get("/", { response: User.extend({ chain: chainSchema }) }, () => ({ ...row, chain }));
app.get("/", { response: t.union([User, t.int()]) }, () => row);
app.get("/", { response: t.object({ theUsers: t.array(User) }) }, () => ({ theUsers: [row] }));
app.get("/", { response: Team }, () => ({ team_name: "", all_members: [row, { ...row, userId: 1 }] }));
app.get("/", { response: Team.omit("allMembers").check(() => true, "") }, () => ({ team_name: "" }));
app.get("/", { response: User.pick("userId") }, () => row);
app.get("/", { response: User.extend({ postCount: t.int() }) }, () => ({ ...row, postCount: 1 }));
app.get("/", { response: Plain.extend({}, { aliases: "snake_case" }) }, () => row);
app.get("/", { response: User.extend({ netPay: t.decimal() }) }, () => ({ ...row, net_pay: { toFixed: () => "1" } }));
app.route(["GET", "POST"], "/", { response: User }, () => row);
app.get("/", { response: User }, async function* () {
  yield row;
  yield new ServerSentEvent({ data: row });
});
queue.task("user", { result: User }, async () => row);
queue.task("users", { result: t.array(User) }, () => [row]);

// @ts-expect-error this model has no aliases
app.get("/", { response: Plain }, () => row);
// @ts-expect-error nor has a model inside one that does
app.get("/", { response: t.object({ a: Plain }, { aliases: "snake_case" }) }, () => ({ a: row }));
// @ts-expect-error nor one around it
app.get("/", { response: t.object({ theUser: User }) }, () => ({ the_user: row }));
// @ts-expect-error its aliases were replaced
app.get("/", { response: User.extend({}, { aliases: (name) => name }) }, () => row);
// @ts-expect-error a column is missing
app.get("/", { response: User }, () => ({ user_id: 1, role: "a" }));
// @ts-expect-error a column has another type
app.get("/", { response: User }, async () => ({ ...row, user_id: "1" }));
// @ts-expect-error the field's own name is read first
app.get("/", { response: User }, () => ({ ...row, userId: "1" }));
// @ts-expect-error this model has no aliases
queue.task("plain", { result: Plain }, async () => row);
// @ts-expect-error a payload goes by field names
queue.task("payload", { payload: User }, () => {}).enqueue(row);

const Spellings = t.object(
  { id: t.int(), userID: t.int(), HTTPServer: t.int(), line2Text: t.int(), aB: t.int() },
  { aliases: "snake_case" },
);
app.get("/", { response: Spellings }, () => ({ id: 1, user_id: 1, http_server: 1, line2_text: 1, a_b: 1 }));
app.get("/", { response: t.object({ a_B: t.int() }, { aliases: "snake_case" }) }, () => ({ a_b: 1 }));

class Step extends model({ id: t.int(), kind: t.enum(["start", "done"]), level: t.literal([1, 2]) }) {}
declare const ids: number[];
app.get("/", { response: t.array(Step) }, () => ids.map((id) => ({ id, kind: "start", level: 1 })));
app.get("/", { response: t.array(Step) }, async () => ids.map((id) => ({ id, kind: "start", level: 1 })));
app.get("/{a}", { response: t.array(Step) }, async ({ a }) =>
  ids.map((id) => ({ id, kind: a ? "start" : "done", level: 1 })),
);
app.get("/", { response: t.object({ steps: t.array(Step) }) }, async () => ({
  steps: ids.map((id) => ({ id, kind: "done", level: 2 })),
}));
app.get("/", { response: Step }, () => Promise.resolve(1).then((id) => ({ id, kind: "done", level: 2 })));
app.get("/", { response: t.array(t.enum(["a", "b"])) }, () => ids.map(() => "a"));
queue.task("steps", { result: t.array(Step) }, async () => ids.map((id) => ({ id, kind: "start", level: 1 })));
// @ts-expect-error not one of the choices
app.get("/", { response: t.array(Step) }, () => ids.map((id) => ({ id, kind: "stop", level: 1 })));

app.get("/", { response: t.tuple([t.int(), t.string()]) }, async () => [1, "a"]);
app.get("/", { response: z.object({ tags: z.array(z.enum(["a"])) }) }, async () => ({ tags: ["a"] }));
app.get("/", { response: Step }, () => JSON.parse(""));
app.get("/", { response: Step }, async () => JSON.parse(""));
app.get("/", { response: Step }, () => {
  throw new Error();
});
declare const partialSteps: Generator<{ id: number }>;
// @ts-expect-error one of the results lacks fields
app.get("/{id}", { response: Step }, ({ id }) => (id ? partialSteps : reply.empty()));
// @ts-expect-error it may be null
app.get("/", { response: User }, () => found);
// @ts-expect-error type arguments do not turn the check off
app.get<"/", Record<never, never>, typeof Step>("/", { response: Step }, () => ({ id: 1 }));
// @ts-expect-error it returns nothing
app.get("/", { response: Step }, async () => {});

export function generic<S extends AnySchema, T extends Step>(schema: S, value: Input<S>, step: T) {
  app.get("/", { response: schema }, () => value);
  app.get("/", { response: schema }, async () => value);
  app.get("/", { response: t.array(schema) }, async () => [value]);
  app.get("/", { response: Step }, () => step);
  app.get("/", { response: Step }, async function* () {
    yield step;
  });
  queue.task("generic", { result: schema }, async () => value);
}
export function wrapped<H extends () => Promise<Step>, G extends () => unknown>(handler: H, other: G) {
  app.get("/", { response: Step }, handler);
  app.get("/", {}, other);
}
export function genericHandlers<
  S extends AnySchema,
  T extends Step,
  Plain extends () => Input<S>,
  Whole extends () => Returned<S>,
  Async extends () => Promise<T>,
  Wrong extends () => { id: number },
>(schema: S, plain: Plain, whole: Whole, async: Async, wrong: Wrong) {
  app.get("/", { response: schema }, plain);
  app.get("/", { response: schema }, whole);
  app.route(["GET"], "/", { response: Step }, async);
  queue.task("generic", { result: schema }, plain);
  // @ts-expect-error its result lacks fields
  app.get("/", { response: Step }, wrong);
  // @ts-expect-error nothing says that a step fits the schema
  app.get("/", { response: schema }, async);
}
