import {
  type CustomOptions,
  type Infer,
  Invalid,
  type Meta,
  type ModelOptions,
  model,
  type StringOptions,
  t,
  type WithAliasList,
} from "typewell";
import { expectTypeOf } from "vitest";

interface Plan {
  seats: number;
}

// A validator declares its context's type, and one with a second parameter of its own still fits.
const round = (value: number, digits = 2) => Number(value.toFixed(digits));
t.number().after(round).after<number>(round);
t.string()
  .before(String)
  .check((text, plan?: Plan) => text.length < (plan?.seats ?? 1), "too long");
t.object({ a: t.int() })
  .after((value, plan: Plan) => ({ a: value.a + plan.seats }))
  .parse({}, { context: { seats: 1 } });
const Team = model(
  { size: t.int({ validationAlias: ["n", "count"] }), token: t.string({ exclude: true }) },
  {
    strings: { trim: true, case: "lower" },
    before: (raw, plan?: Plan) => raw ?? plan,
    validators: { size: (size, _earlier, plan?: Plan) => size + (plan?.seats ?? 0) },
    after: (values, plan?: Plan) => (plan ? values : undefined),
  },
);
expectTypeOf(Team.after((team, _plan?: Plan) => team).parse({}).token).toEqualTypeOf<string>();
// @ts-expect-error: the value's type is still checked
t.number().after((value: string, _plan?: Plan) => value);
// @ts-expect-error: not one of the rules
model({}, { strings: { pattern: "a" } });

// Options can still be called without a context.
declare const options: ModelOptions<object> & CustomOptions<ReturnType<typeof t.int>, Date>;
options.before?.(1);
options.encode(options.decode(1));

const read = t.custom(t.string(), { decode: (text) => new URL(text) });
const written = t.custom(t.string(), { encode: (url: URL) => url.href });
expectTypeOf<Infer<typeof read>>().toEqualTypeOf<URL>();
expectTypeOf<Infer<typeof written>>().toEqualTypeOf<URL>();
// @ts-expect-error: it needs one of the two functions
t.custom(t.string(), {});
// @ts-expect-error: encode must give the wire type
t.custom(t.string(), { encode: (url: URL) => url.href.length });
// @ts-expect-error: validation is synchronous
t.custom(t.string(), { decode: async (text) => text });

expectTypeOf(t.json(t.array(t.datetime({ when: "past", precision: "milliseconds" }))).parse("")).toEqualTypeOf<
  Date[]
>();
expectTypeOf(t.dsn({ schemes: ["redis"] }).parse("")).toEqualTypeOf<string>();
// @ts-expect-error: not a choice
t.date({ when: "now" });

export class Rejected extends Invalid {
  type = 1;
  ctx = "mine";
}
new Invalid("no", { type: "mine", ctx: { limit: 1 }, cause: new Error("why") });

// A schema accepts a list of aliases, while code that reads the options still gets a string.
expectTypeOf<Meta["validationAlias"]>().toEqualTypeOf<string | undefined>();
const keyOf = (options: StringOptions): string => options.validationAlias ?? "key";
const listed: WithAliasList<StringOptions> = { validationAlias: [keyOf({}), "b"], minLength: 1 };
t.string(listed).meta({ validationAlias: ["c"] });
t.object({}, { validationAlias: ["a"] }).meta({ validationAlias: ["b"] });
Team.meta({ validationAlias: ["a"] });
t.httpUrl({ validationAlias: ["a"] });
expectTypeOf(t.custom(t.string(), { decode: (text) => text.length, validationAlias: ["a"] }).parse("")).toBeNumber();
// @ts-expect-error: a misspelt option is still caught
t.string({ validationAliases: ["a"] });
