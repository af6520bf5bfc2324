import { Decimal } from "decimal.js";
import { App, type Input, model, type Schema, t } from "typewell";
import { taskQueue } from "typewell/tasks";

const app = new App();
const price = new Decimal("19.99");

class Line extends model({ name: t.string(), price: t.decimal(), discount: t.decimal().orNull() }) {}
const Order = t.object({ lines: t.array(Line), totals: t.record(t.string(), t.decimal()), count: t.int() });

app.get("/price", { response: t.decimal() }, () => price);
app.get("/line", { response: Line }, async () => ({ name: "tea", price, discount: price as Decimal | null }));
app.get("/order", { response: Order }, () => ({ lines: [{ name: "tea", price }], totals: { EUR: price }, count: 1 }));
app.get("/lines", { response: Line }, async function* () {
  yield { name: "tea", price };
});
app.get("/set", { response: t.set(t.decimal()) }, () => new Set([price]));
app.get("/maybe/{id}", { response: Line.optional() }, ({ id }) => (id ? { name: "tea", price } : undefined));
app.get("/mixed", { response: t.array(Line) }, () => [
  { name: "tea", price },
  { name: "milk", price: "1.20", discount: price },
]);
taskQueue(app).task("line", { result: Line }, async () => ({ name: "tea", price }));
// @ts-expect-error a task sends no response
taskQueue(app).task("response", { result: Line }, () => new Response());
// @ts-expect-error nor does it yield
taskQueue(app).task("lines", { result: Line }, function* () {
  yield { name: "tea", price };
});
// @ts-expect-error a Decimal is not a string
app.get("/name", { response: Line }, () => ({ name: price, price }));
// @ts-expect-error not every object is a Decimal
app.get("/date", { response: Line }, () => ({ name: "tea", price: new Date() }));

// The schema's own types do not widen, so code that reads them is unaffected.
export const schema: Schema<string, string | number> = t.decimal();
export const given = (line: Input<typeof Line>): string | number => line.price;

declare const big: import("big.js").Big;
declare const bigNumber: import("bignumber.js").BigNumber;
app.get("/big", { response: t.decimal() }, () => big);
app.get("/bignumber", { response: t.decimal() }, () => bigNumber);

type Json = string | number | boolean | null | Json[] | { [key: string]: Json };
type Chain = [string, Chain?];
declare const json: Schema<Json>;
declare const chain: Schema<Chain>;
app.get("/json", { response: json }, async () => ({ a: [1, [2]] }));
app.get("/chain", { response: chain }, (): Chain => ["a", ["b"]]);
// @ts-expect-error a tuple's positions still count
app.get("/pair", { response: t.tuple([t.string(), t.int()]) }, () => [1, "a"]);
