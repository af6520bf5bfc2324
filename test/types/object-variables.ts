// A `t.object` in a variable, a list or a ternary, beside other schemas. The type checker is the test.
import { type Schema, t } from "typewell";

declare const either: boolean;
declare const other: Schema<{ id: number }>;

export let reassigned = t.object({ id: t.int() });
reassigned = reassigned.check(({ id }) => id > 0, "Not positive");
reassigned = reassigned.after((value) => value).before((raw) => raw);
reassigned = reassigned.meta({ title: "Id" });
reassigned = t.object({ id: t.int({ gt: 0 }), name: t.string().optional() }, { aliases: "snake_case" });

export const chosen: number = (either ? reassigned : other).after((value) => value).parse({}).id;
export const mixed = (either ? reassigned : t.string()).before((raw) => raw).optional();

const list = [reassigned, other];
list.push(t.lazy(() => other));
export const refined = list.map((schema) => schema.check(({ id }) => id > 0, "Not positive"));
export const union = t.union([reassigned, t.string()].map((schema) => schema.meta({ deprecated: true })));
