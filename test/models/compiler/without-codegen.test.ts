import { compileFunction } from "node:vm";
import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { spoil } from "../arbitraries.js";

afterEach(() => {
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
});

/** A fresh copy of typewell, in a runtime whose `new Function` throws `runtime.ban` while that is set. */
async function load(ban) {
  vi.resetModules();
  const modules = { ...(await import("typewell")), ...(await import("../arbitraries.js")) };
  const runtime = { ban, compiled: 0, failed: 0 };
  const construct = (_, [parameter, body]) => {
    runtime[runtime.ban ? "failed" : "compiled"]++;
    if (runtime.ban) throw runtime.ban;
    return compileFunction(body, [parameter]);
  };
  vi.stubGlobal("Function", new Proxy(Function, { construct }));
  return { ...modules, runtime };
}

test.for([new EvalError("Code generation from strings disallowed"), new TypeError("No eval in this sandbox")])(
  "where new Function throws %s, it is tried once and nothing is logged",
  async (ban) => {
    const { model, t, runtime } = await load(ban);
    const logs = ["log", "warn", "error"].map((level) => vi.spyOn(console, level));
    class Point extends model({ at: t.tuple([t.int(), t.int()]) }) {}
    const first = new (class extends model({ id: t.int() }) {})({ id: "1" });
    expect(first.id).toBe(1);
    expect(t.array(Point).dumpJson(t.array(Point).parse([{ at: ["1", 2] }]))).toBe('[{"at":[1,2]}]');
    expect(runtime).toMatchObject({ compiled: 0, failed: 1 });
    for (const log of logs) expect(log).not.toHaveBeenCalled();
  },
);

test("an app works where new Function is allowed at start-up and forbidden in requests", async () => {
  const { App, model, t, runtime } = await load();
  class Line extends model({ sku: t.string(), count: t.int().default(1) }) {}
  class Order extends model({ lines: t.array(Line) }) {}
  const spare = Line.parse({ sku: "spare" });
  const app = new App();
  app.post("/{id}", { params: { id: t.int(), extra: t.boolean(), order: Order }, response: Order }, ({ order }) =>
    Order.parse({ lines: [...order.lines, spare, { sku: "raw" }] }),
  );
  expect(runtime.compiled).toBeGreaterThan(0);
  runtime.ban = new EvalError("Code generation from strings disallowed");

  const post = async (path, lines) => {
    const init = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify({ lines }) };
    return (await app.fetch(new Request(`http://localhost${path}`, init))).json();
  };
  expect((await post("/1?extra=no", [{ sku: "a", count: "2" }])).lines).toEqual([
    { sku: "a", count: 2 },
    { sku: "spare", count: 1 },
    { sku: "raw", count: 1 },
  ]);
  expect((await post("/x", [{}])).detail.map(({ loc }) => loc.join("."))).toEqual([
    "path.id",
    "query.extra",
    "body.lines.0.sku",
  ]);
  expect(runtime.failed).toBe(1);
});

/** What seeded schemas make of valid and spoiled values: each result as text, or its issues. */
async function outcomes(ban) {
  const { valid, anything, runtime, ValidationError } = await load(ban);
  const flags = fc.record({ excludeUnset: fc.boolean(), excludeDefaults: fc.boolean(), excludeNull: fc.boolean() });
  const cases = fc.tuple(valid, fc.array(fc.nat(), { maxLength: 3 }), anything, flags);
  const outcome = (action) => {
    try {
      return fc.stringify(action());
    } catch (error) {
      if (!(error instanceof ValidationError)) throw error;
      return error.issues;
    }
  };
  const results = fc.sample(cases, { seed: 20261, numRuns: 1000 }).flatMap(([{ schema, input }, at, junk, options]) => {
    const parsed = () => schema.parse(structuredClone(input));
    return [
      outcome(parsed),
      outcome(() => schema.dumpJson(parsed(), options)),
      outcome(() => schema.parse(spoil(structuredClone(input), at, junk))),
      outcome(() => schema.dumpJson(spoil(parsed(), at, junk), options)),
    ];
  });
  vi.unstubAllGlobals();
  return { results, runtime };
}

test("closures and generated code give the same values, JSON and issues", async () => {
  const generated = await outcomes();
  const closures = await outcomes(new EvalError("Forbidden"));
  expect([generated.runtime.compiled > 500, closures.runtime.compiled]).toEqual([true, 0]);
  expect(generated.results.filter(Array.isArray).length).toBeGreaterThan(500);
  expect(closures.results).toEqual(generated.results);
});

test("the no-codegen project, and only it, forbids new Function", ({ task }) => {
  const attempt = expect(() => new Function(""));
  if (task.file.projectName === "no-codegen") attempt.toThrow(EvalError);
  else attempt.not.toThrow();
});
