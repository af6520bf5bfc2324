// The types that are computed from their arguments, which signatures.ts can only name. The compiler does the checking.
import type * as api from "typewell";
import { dependency, model, t } from "typewell";
import type { Scheme } from "typewell/security";
import type { Task, TaskArgs, TaskFor, TaskReturned } from "typewell/tasks";

type IsAny<T> = 0 extends 1 & T ? true : false;
type Fits<A, B> = IsAny<A | B> extends true ? false : [A] extends [B] ? true : false;
type Same<A, B> = [Fits<A, B>, Fits<B, A>] extends [true, true] ? true : false;
type All<Checks extends true[]> = Checks;

const fields = { at: t.datetime(), count: t.int().default(1), note: t.string().optional() };
class Item extends model(fields) {}
const db = dependency(async function* () {
  yield 1;
});
type Fields = typeof fields;
type Values = { at: Date; count: number; note?: string };
type Inputs = { at: Date | string; count?: number; note?: string };
type Text = api.Schema<string>;

/** What typewell gives stays as it is. */
export type Outputs = All<
  [
    Same<api.Infer<typeof Item>, Item>,
    Same<api.Infer<Fields["at"]>, Date>,
    Same<api.Values<Fields>, Values>,
    Same<api.InstanceValues<Fields, true>, Readonly<Values>>,
    Same<api.Values<api.AllOptional<Fields>>, Partial<Values>>,
    Same<api.Flatten<{ a: 1 } & { b: 2 }>, { a: 1; b: 2 }>,
    Same<api.Merged<{ a: 1; b: 1 }, { b: 2 }>, { a: 1; b: 2 }>,
    Same<api.Inherited<{ a: 1; b: 1 }, { b: Text }>, { a: 1 }>,
    Same<api.Parsed<string, "optional">, string | undefined>,
    Same<api.PresenceOf<Fields["count"]>, "defaulted">,
    Same<api.RecordOf<"a", 1>, { a?: 1 }>,
    Same<api.Sync<Promise<1> | 2>, 2>,
    Same<api.ValueOf<Fields["note"]>, string | undefined>,
    Same<api.Args<{ db: typeof db; item: typeof Item }>, { db: number; item: Item }>,
    Same<api.PathNames<"/{a}/{b:path}">, "a" | "b">,
    Same<api.Provided<Promise<1>>, 1>,
    Same<api.RouteArgs<"/{a}/{b}", { a: Fields["at"] }>, { a: Date; b: string }>,
    Same<api.SocketFor<Text, undefined>, api.Socket<string, string | Uint8Array>>,
    Same<Scheme<string, true>, api.Dependency<string | undefined>>,
    Same<TaskArgs<Text, { db: typeof db }>, { payload: string; db: number }>,
    Same<TaskFor<Text, Text>, Task<string, string>>,
  ]
>;

/** What typewell accepts may grow. */
export type Accepted = All<
  [
    Fits<Inputs, api.Input<typeof Item>>,
    Fits<Inputs, api.Inputs<Fields>>,
    Fits<["at"] | { note: true }, api.Selection<Values>>,
    Fits<{ __all__: ["at"] } | [0], api.Selection<Values[]>>,
    Fits<
      string | Promise<string> | api.Reply | Response | Generator<string> | AsyncIterable<string>,
      api.Returned<Text>
    >,
    Fits<string | api.ServerSentEvent<string>, api.Yielded<Text>>,
    Fits<string | Promise<string>, TaskReturned<Text>>,
  ]
>;

console.log("ok");
