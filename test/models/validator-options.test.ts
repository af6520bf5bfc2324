import { Invalid, model, Secret, t } from "typewell/models";
import { describe, expect, test } from "vitest";
import { errorOf, issuesOf } from "./issues-of.js";

const throwing = (error) =>
  t.string().after(() => {
    throw error;
  });
const issueFor = (error, options?) => errorOf(() => throwing(error).parse("x", options)).issues[0];

describe("Invalid", () => {
  test("messages replaces the message of a type of your own", () => {
    const error = new Invalid("over {limit}", { type: "too_many", ctx: { limit: 3 } });
    expect(error.message).toBe("over 3");
    expect(issueFor(error, { messages: { too_many: "über {limit}" } }).msg).toBe("über 3");
  });

  test("any key of its ctx fills the message", () => {
    expect(new Invalid("{max-size} {größe} {other}", { ctx: { "max-size": 1, größe: 2 } }).message).toBe("1 2 {other}");
  });

  test("a ctx alone goes on a value_error", () => {
    expect(issueFor(new Invalid("over {limit}", { ctx: { limit: 3 } }))).toMatchObject({
      type: "value_error",
      msg: "Value error, over 3",
      ctx: { error: "over 3", limit: 3 },
    });
  });

  test("its ctx is safe to send as JSON", () => {
    const ctx = { at: new Date(0), id: 2n ** 64n, most: Infinity, key: new Secret("k"), tags: new Set([1n]) };
    expect(issueFor(new Invalid("no", { type: "odd", ctx })).ctx).toEqual({
      at: "1970-01-01T00:00:00Z",
      id: "18446744073709551616",
      most: "Infinity",
      key: "**********",
      tags: [1],
    });
  });

  test("a subclass's own type and ctx are its own, and a cause is kept", () => {
    class Rejected extends Invalid {
      type = "mine";
      ctx = { internal: true };
    }
    const error = new Rejected("no", { cause: 1 });
    expect(error.cause).toBe(1);
    expect(issueFor(error)).toEqual({
      type: "value_error",
      loc: [],
      msg: "Value error, no",
      input: "x",
      ctx: { error: "no" },
    });
  });
});

describe("the context", () => {
  function recording() {
    const seen = {};
    const note =
      (name) =>
      (...args) => {
        seen[name] = args.at(-1);
        return args[0];
      };
    const field = t
      .custom(t.int(), { decode: note("decode") })
      .before(note("before"))
      .after(note("after"))
      .check(note("check"), "no");
    const Parent = model(
      { field },
      { before: note("model before"), validators: { field: note("validators") }, after: note("model after") },
    );
    return { seen, schema: t.array(t.union([t.literal(null), Parent.extend({})])) };
  }

  test.each([
    ["parse", [{ field: 1 }]],
    ["safeParse", [{ field: 1 }]],
    ["parseJson", '[{"field":1}]'],
  ])("of %s is each validator's last argument, and is undefined unless given", (method, input) => {
    const { seen, schema } = recording();
    schema[method](input, { context: "tenant" });
    expect(Object.values(seen)).toEqual(Array(7).fill("tenant"));
    schema[method](input);
    expect(Object.values(seen)).toEqual(Array(7).fill(undefined));
  });

  test("leaves a validator's own second parameter at its default", () => {
    const round = (value: number, digits = 1) => Number(value.toFixed(digits));
    expect(t.number().after(round).parse(1.26)).toBe(1.3);
  });
});

describe("a one-way t.custom", () => {
  const read = t.custom(t.string(), { decode: (text) => new URL(text) });
  const written = t.custom(t.string(), { encode: (url: URL) => url.host });
  const url = new URL("https://example.com/");

  test("works in its direction", () => {
    expect(read.parse(url.href)).toEqual(url);
    expect(issuesOf(() => read.parse(1))).toEqual(["string_type"]);
    expect(written.dump(url)).toBe("example.com");
  });

  test("says where it is used in the other", () => {
    expect(() => t.object({ link: written }).safeParse({ link: "a" })).toThrow("The t.custom of link has no decode");
    expect(() => t.object({ link: read }).dump({ link: url })).toThrow("link: This t.custom has no encode");
  });

  test("a constructor and a default take its value unchecked", () => {
    const Links = model({ read, written, fallback: read.default(url) });
    expect({ ...new Links({ read: url, written: 5 }) }).toEqual({ read: url, written: 5, fallback: url });
    expect(Links.jsonSchema().properties.fallback).toEqual({ type: "string", title: "Fallback" });
  });

  test.each([{}, { decode: String, encode: "no" }])("%o is rejected", (options) => {
    expect(() => t.custom(t.string(), options)).toThrow("t.custom needs two functions, or one of them");
  });
});
