import { model, t } from "typewell/models";
import { afterEach, describe, expect, test, vi } from "vitest";
import { errorOf, issuesOf } from "../issues-of.js";

afterEach(() => vi.useRealTimers());

describe("t.dsn", () => {
  test.each([
    "postgres:///app?host=/var/run/postgresql",
    "postgres://ada:pw@/app",
    "POSTGRES://Ada:p,w@DB:5432",
    "sqlite:///./app.db",
    "sqlite://",
    "mongodb+srv://ada:pw@cluster.example.com/app",
    "oracle+cx_oracle://ada:p@ss@db/app",
    "mongodb://a:1,[::1]:2,c/app?replicaSet=rs0",
  ])("keeps %s as it was typed", (text) => {
    expect(t.dsn().dump(t.dsn().parse(text))).toBe(text);
  });

  test.each([
    ["mysql://ada:hunter2@db/app", "url_scheme"],
    ["postgres://ada:hunter2/x@db/app", "url_parsing"],
    ["ada:hunter2@db/app", "url_parsing"],
    ["postgres://ada:hunter2@a,,b/app", "url_parsing"],
    ["postgres://ada:hunter2@db:65536", "url_parsing"],
    ["postgres://ada:hunter2@[::1/app", "url_parsing"],
    ["postgres://ada:hunter2@d b/app", "url_parsing"],
    ["postgres://ada:hunter2@db/a\npp", "url_parsing"],
  ])("rejects %j without echoing it, in a union and a validator too", (text, type) => {
    const dsn = t.dsn({ schemes: ["postgres"] });
    expect(issuesOf(() => dsn.parse(text))).toEqual([type]);
    for (const schema of [dsn, t.union([t.int(), dsn]), t.dsn().check(() => false, "no")]) {
      const { message, issues } = errorOf(() => schema.parse(text));
      expect(JSON.stringify([message, issues])).not.toContain("hunter2");
    }
  });
});

describe("when", () => {
  test.each([
    ["date", "2030-05-31", "2030-06-01", "2030-06-02"],
    ["datetime", "2030-06-01T23:29:59.999Z", "2030-06-01T23:30:00Z", "2030-06-01T23:30:00.001Z"],
  ])("a %s is compared with the time of parsing, which is neither past nor future", (kind, ...values) => {
    const [past, future] = [t[kind]({ when: "past" }), t[kind]({ when: "future" })];
    vi.setSystemTime("2030-06-01T23:30:00Z");
    expect(values.map((value) => past.safeParse(value).success)).toEqual([true, false, false]);
    expect(values.map((value) => future.safeParse(value).success)).toEqual([false, false, true]);
  });

  test("a value that has since passed is still written, but a constructor rejects it", () => {
    const Event = model({ day: t.date({ when: "future" }), at: t.datetime({ when: "future" }) });
    const stored = { day: "2000-01-01", at: "2000-01-01T00:00:00Z" };
    expect(Event.dump(stored)).toEqual(stored);
    expect(issuesOf(() => new Event(stored))).toEqual(["day: date_future", "at: datetime_future"]);
  });
});

test("a datetime with a precision always has three digits", () => {
  const dates = t.array(t.datetime({ precision: "milliseconds" }));
  expect(dates.dump([new Date(0), new Date(120)])).toEqual(["1970-01-01T00:00:00.000Z", "1970-01-01T00:00:00.120Z"]);
});

test.each([
  [() => t.date({ when: "now" }), 't.date: when is "now"'],
  [() => t.datetime({ precision: "seconds" }), 't.datetime: precision is "seconds"'],
])("an unknown choice is rejected: %s", (declare, message) => {
  expect(declare).toThrow(message);
});

test("an email's maxLength is in its JSON Schema, and holds in a dump", () => {
  const email = t.email({ maxLength: 10 });
  expect(email.jsonSchema()).toEqual({ type: "string", format: "email", maxLength: 10 });
  expect(issuesOf(() => email.dump("ada@example.com"))).toEqual(["too_long"]);
});

describe("t.json", () => {
  const ids = t.json(t.array(t.bigint()));

  test("reads text or bytes with exact numbers, and a constructor takes the value", () => {
    expect(ids.parse("[18446744073709551617]")).toEqual([2n ** 64n + 1n]);
    expect(ids.parse(new TextEncoder().encode("[1]"))).toEqual([1n]);
    expect(new (model({ ids }))({ ids: [1n] }).ids).toEqual([1n]);
  });

  test("is a string in the input schema, its default too, and its content in the output schema", () => {
    const content = { type: "array", items: { type: "integer" } };
    expect(ids.default([1n]).jsonSchema()).toEqual({
      type: "string",
      contentMediaType: "application/json",
      contentSchema: content,
      default: "[1]",
    });
    expect(ids.jsonSchema({ mode: "output" })).toEqual(content);
  });

  test("keeps the limit on nesting, and does not echo text that may hold a secret", () => {
    expect(issuesOf(() => t.json(t.unknown()).parse("[".repeat(5000)))).toEqual(["recursion_loop"]);
    const { issues } = errorOf(() => t.json(t.object({ key: t.secret() })).parse('{"key":"hunter2" x'));
    expect(issues[0].type).toBe("json_invalid");
    expect(JSON.stringify(issues)).not.toContain("hunter2");
  });
});
