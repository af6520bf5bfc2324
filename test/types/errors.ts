import { App, dependency, HttpError, httpError, model, Router, t } from "typewell";

export class OutOfStock extends httpError("out_of_stock", { status: 409, data: { left: t.int() } }) {}
export class Locked extends httpError("locked", { status: 409 }) {}
export class Owner extends model({ name: t.string() }) {}
export class Taken extends httpError("taken", { status: 409, data: Owner }) {}

const error = new OutOfStock({ left: 2 }, { message: "Two are left" });
error satisfies HttpError;
error.code satisfies "out_of_stock";
error.data.left satisfies number;
new Taken({ name: "Ada" }).data.name satisfies string;
new Locked({ headers: { "retry-after": "1" } });
// @ts-expect-error the data is required
new OutOfStock();
// @ts-expect-error the data is typed
new OutOfStock({ left: "2" });
// @ts-expect-error this one has no data
new Locked({ left: 2 });

const app = new App({ throws: [503] });
app.include(new Router({ throws: [Locked] }));
app.get("/", { throws: [OutOfStock, Taken, 404], dependencies: [dependency(() => 1, { throws: [401] })] }, () => 1);
// @ts-expect-error only a class that httpError made says what it sends
app.get("/", { throws: [HttpError] }, () => 1);
app.onError(OutOfStock, (each, ctx) => ctx.log.warn({ left: each.data.left, route: ctx.route?.path }));
