import { model, t, toJsonValue } from "typewell";
import { expect, test } from "vitest";
import { ended, makeQueue } from "./setup.js";

const options = { aliases: "snake_case", extra: "forbid" } as const;
class Line extends model({ lineKind: t.literal("line"), unitPrice: t.int() }, options) {}
class Gap extends model({ lineKind: t.literal("gap") }, options) {}
class Order extends model(
  {
    orderId: t.int().check((id) => id > 0, "must be positive"),
    paidAt: t.datetime().optional(),
    orderLines: t.array(t.union([Line, Gap], { discriminator: "lineKind" })),
  },
  options,
) {}

async function stateAfter(returned) {
  const { app, queue } = makeQueue();
  const task = queue.task("order", { result: Order }, () => returned);
  const state = await ended(task, await task.enqueue());
  await app.close();
  return state;
}

test.each([
  ["a database row", { order_id: 1, paid_at: new Date(0), order_lines: [{ line_kind: "line", unit_price: 2 }] }],
  ["a row with fields added", { order_id: 1, paidAt: new Date(0), orderLines: [{ lineKind: "line", unit_price: 2 }] }],
])("a task's result may be %s", async (_, row) => {
  expect((await stateAfter(row)).result).toStrictEqual(
    new Order({ orderId: 1, paidAt: new Date(0), orderLines: [{ lineKind: "line", unitPrice: 2 }] }),
  );
});

test("validators run on a row too", async () => {
  expect(await stateAfter({ order_id: 0, order_lines: [] })).toMatchObject({
    status: "failed",
    error: expect.stringContaining("must be positive"),
  });
});

test("a stored result keeps an excluded field, which is still not written", async () => {
  const { app, queue } = makeQueue();
  const result = t.object({ name: t.string(), token: t.string({ exclude: true }) });
  const task = queue.task("user", { result }, () => ({ name: "Ada", token: "t0k3n" }));
  const state = await ended(task, await task.enqueue());
  await app.close();
  expect([state.result.token, toJsonValue(state).result]).toEqual(["t0k3n", { name: "Ada" }]);
});
