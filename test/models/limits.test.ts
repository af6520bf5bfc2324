import { model, t, toJsonValue } from "typewell/models";
import { afterEach, describe, expect, test, vi } from "vitest";
import * as z from "zod";
import { issuesOf } from "./issues-of.js";

afterEach(() => vi.unstubAllGlobals());

/** Objects whose reads are counted: a measure of work that no clock can disturb. */
function counter() {
  const state = {
    reads: 0,
    watch: (target: object) =>
      new Proxy(target, {
        get(source, key) {
          state.reads++;
          return source[key];
        },
      }),
  };
  return state;
}

describe("work grows in step with the input", () => {
  class Add extends model({ next: t.lazy(() => Term), add: t.int() }) {}
  class Times extends model({ next: t.lazy(() => Term), times: t.int() }) {}
  const Term = t.union([Add, Times, t.int()]);
  const ZodTerm = z.union([
    z.object({ next: z.lazy(() => ZodTerm), add: z.int() }),
    z.object({ next: z.lazy(() => ZodTerm), times: z.int() }),
    z.int(),
  ]);

  test.each([
    ["parsing a recursive union", 1, (input) => expect(Term.safeParse(input).success).toBe(true)],
    ["refusing a recursive union", "x", (input) => expect(Term.safeParse(input).success).toBe(false)],
    ["writing a recursive union", 1, (input) => Term.dumpJson(input)],
    ["filtering by another library's recursive union", 1, (input) => t.array(ZodTerm).dumpJson([input])],
  ])("%s", (_, leaf, action) => {
    const readsAt = (depth: number) => {
      const count = counter();
      let input: unknown = leaf;
      for (let level = 0; level < depth; level++) input = count.watch({ next: input, times: 2 });
      action(input);
      return count.reads;
    };
    expect(readsAt(16)).toBeLessThanOrEqual(readsAt(8) * 2.2);
    expect(readsAt(160)).toBeLessThanOrEqual(readsAt(16) * 11);
  });

  test("a recursive union with validators, beside a number that needs all its digits", () => {
    const before = vi.fn((raw) => raw);
    const member = (key: string) => model({ next: t.lazy(() => Chain), [key]: t.int() }, { before });
    const Chain = t.union([member("a"), member("b"), t.number()]);
    const chain = `${'{"b":1,"next":'.repeat(16)}9007199254740993${"}".repeat(16)}`;
    t.tuple([t.bigint(), Chain]).parseJson(`[1,${chain}]`);
    expect(before.mock.calls.length).toBeLessThanOrEqual(17 * 5);
  });

  test("a set of objects", () => {
    const readsAt = (size: number) => {
      const count = counter();
      // A validator's result is what the set compares.
      const schema = t.set(t.object({ n: t.int() }).after(count.watch));
      expect(schema.parse(Array.from({ length: size }, (_, n) => ({ n: n >> 1 }))).size).toBe(size / 2);
      return count.reads;
    };
    expect(readsAt(2000)).toBe(readsAt(200) * 10);
  });

  test("a set refuses integers that the engine would all hash alike", () => {
    const alike = Array.from({ length: 257 }, (_, index) => BigInt(index) << 64n);
    expect(t.set(t.bigint()).parse([...alike.slice(1), ...alike.slice(1)]).size).toBe(256);
    expect(issuesOf(() => t.set(t.bigint()).parse(alike))).toEqual(["256: set_items_too_alike"]);
    expect(t.set(t.tuple([t.bigint()])).parse([...alike, ...alike].map((item) => [item])).size).toBe(257);
  });

  test("long digit strings never reach BigInt, whose conversion is not linear", () => {
    const convert = BigInt;
    let longest = 0;
    vi.stubGlobal("BigInt", (value: string) => {
      longest = Math.max(longest, `${value}`.length);
      return convert(value);
    });
    const digits = "7".repeat(1e6);
    for (const schema of [t.bigint(), t.int(), t.unknown()]) {
      expect(issuesOf(() => schema.parseJson(digits))).toEqual(["int_parsing_size"]);
    }
    expect(issuesOf(() => t.bigint().parse(digits))).toEqual(["int_parsing_size"]);
    expect(issuesOf(() => t.bigint().parseJson("1e4000"))).toEqual(["int_parsing_size"]);
    expect(t.decimal({ multipleOf: 7, gt: 0 }).parseJson(digits)).toHaveLength(1e6);
    expect(t.decimal({ multipleOf: "0.25" }).parse("1e999999999")).toBe("1E+999999999");
    expect(longest).toBeGreaterThan(0);
    expect(longest).toBeLessThan(200);
  });

  // A pattern that backtracked quadratically would need minutes for one of these, and so would never finish.
  const starts = ["", "P", "2020-01-01T00:00:00.", "http://", "rgb(", "hsl(", "a@", "1."];
  const runs = ["0", " ", "a.", "1_", "é"].map((unit) => unit.repeat(3e5));
  const kinds = "int number bigint decimal boolean datetime date time duration uuid email url ip color bytes".split(
    " ",
  );
  test.each(kinds)("t.%s ends on long text, and echoes little of it", (kind) => {
    const schema = t[kind](kind === "bytes" ? { encoding: "base64" } : {});
    for (const start of starts) {
      for (const run of runs)
        expect(JSON.stringify(schema.safeParse(`${start}${run}!`).error?.issues ?? []).length).toBeLessThan(600);
    }
  });

  test("validation stops at 100 issues", () => {
    const seen = vi.fn((raw) => raw);
    const inputs = Array.from({ length: 5000 }, (_, index) => `x${index}`);
    for (const container of [t.array, t.set]) {
      expect(issuesOf(() => container(t.int().before(seen)).parse(inputs))).toHaveLength(100);
    }
    expect(seen).toHaveBeenCalledTimes(200);
  });

  test("a member that fails does not use up the limit on issues", () => {
    const schema = t.tuple([t.union([t.array(t.int()), t.array(t.string())]), t.int()]);
    expect(issuesOf(() => schema.parse([Array(500).fill("x"), null]))).toEqual(["1: int_type"]);
  });
});

describe("cyclic input", () => {
  const object: Record<string, unknown> = {};
  Object.assign(object, { a: object, b: object });
  const list: unknown[] = [];
  list.push(list, list);
  const set = new Set<unknown>();
  set.add(set);
  const self = (make: (inner: never) => object) => {
    const schema = make(t.lazy(() => schema) as never);
    return schema;
  };

  test.each([
    ["model", self((inner) => model({ a: inner, b: inner })), object],
    ["record", self((inner) => t.record(t.string(), inner)), object],
    ["array", self((inner) => t.array(inner)), list],
    ["tuple", self((inner) => t.tuple([inner, inner])), list],
    ["set", self((inner) => t.set(inner)), set],
    ["union", self((inner) => t.union([t.array(inner), t.tuple([inner, inner]), t.unknown()])), list],
    ["unknown", t.unknown(), object],
    ["set of unknown", t.set(t.unknown()), [set]],
    ["open model", model({}, { extra: "allow" }), object],
  ])("is one issue in %s, read or written", (_, schema, input) => {
    for (const action of [() => schema.parse(input), () => schema.dumpJson(input)]) {
      expect(issuesOf(action)).toEqual([expect.stringMatching(/recursion_loop$/)]);
    }
  });

  test("is an issue with no schema too", () => {
    expect(issuesOf(() => toJsonValue(object))).toEqual([expect.stringMatching(/recursion_loop$/)]);
  });

  test("is an error for a deep copy", () => {
    const Box = model({ content: t.unknown() });
    expect(() => Box.copy(Box.construct({ content: object }), { deep: true })).toThrow("refers to itself");
  });

  test("JSON may nest 200 levels and no more", () => {
    const nest = (depth: number) => "[".repeat(depth) + "]".repeat(depth);
    expect(t.unknown().dumpJson(t.unknown().parseJson(nest(200)))).toBe(nest(200));
    expect(issuesOf(() => t.unknown().parseJson(nest(201)))).toEqual(["recursion_loop"]);
    expect(issuesOf(() => t.unknown().parseJson(nest(1e5)))).toEqual(["recursion_loop"]);
  });
});
