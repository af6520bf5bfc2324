import { model, t, toJsonValue } from "typewell/models";
import { describe, expect, test } from "vitest";
import { errorOf, issuesOf } from "./issues-of.js";

describe("exclude", () => {
  class User extends model({ name: t.string(), token: t.string({ exclude: true }) }) {}
  const given = { name: "Ada", token: "t0k3n" };

  test("the field is read, required and copied", () => {
    expect(User.copy(User.parse(given)).token).toBe("t0k3n");
    expect(issuesOf(() => User.parse({ name: "Ada" }))).toEqual(["token: missing"]);
  });

  test.each([
    ["dump", (user) => User.dump(user)],
    ["a dump that includes it", (user) => User.dump(user, { include: ["name", "token"] })],
    ["a dump of a row that lacks it", () => User.dump({ name: "Ada" })],
    ["JSON.stringify", (user) => JSON.parse(JSON.stringify(user))],
    ["a value with no schema", (user) => toJsonValue([user])[0]],
    ["a derived model", (user) => User.partial().dump(user)],
    ["a model that allows extras", () => User.extend({}, { extra: "allow" }).dump(given)],
  ])("it is not in %s", (_, dump) => {
    expect(dump(User.parse(given))).toEqual({ name: "Ada" });
  });

  const Plain = t.object(User.fields);
  const Holder = model({ user: Plain.default(given), any: t.unknown().optional() });

  test.each([
    ["with no schema", () => toJsonValue([Plain.parse(given)])[0]],
    ["as extras", () => t.object({}, { extra: "allow" }).dump(Plain.parse(given))],
    ["that a t.unknown holds", () => Holder.dump(new Holder({ any: Plain.parse(given) })).any],
    ["that is a default", () => toJsonValue(Holder.parse({}).user)],
    ["from a deep copy", () => toJsonValue(Holder.copy(Holder.parse({ user: given }), { deep: true }).user)],
  ])("it is not written from a t.object's value %s", (_, dump) => {
    expect(dump()).toEqual({ name: "Ada" });
  });

  test("a t.object's value is still plain data that has the field", () => {
    expect(Plain.parse(given)).toStrictEqual(given);
  });

  const { token } = User.fields;

  test.each([
    ["The item of t.array", () => t.array(token)],
    ["The item of t.set", () => t.set(token)],
    ["Item 0 of t.tuple", () => t.tuple([token])],
    ["The value of t.record(key, value)", () => t.record(t.string(), token)],
    ["Member 1 of t.union", () => t.union([t.int(), token])],
    ["What t.lazy returned", () => t.object({ token: t.lazy(() => token) }).dump(given)],
  ])("where it would hide nothing it is an error: %s", (place, declare) => {
    expect(declare).toThrow(`${place} has { exclude: true }, which only a field`);
  });

  test.each([
    ["t.json", t.json(token)],
    ["an excluded t.lazy", t.lazy(() => token, { exclude: true })],
    ["partial", Plain.meta({ exclude: true }).partial()],
    ["pick", t.object(User.fields, { exclude: true }).pick("name")],
  ])("it holds through %s", (_, field) => {
    expect(t.object({ field }).dump({ field: given })).toEqual({});
  });

  test("it can be taken off a schema that is used again", () => {
    expect(t.array(token.meta({ exclude: false })).dump(["a"])).toEqual(["a"]);
  });

  test("it is in the input schema, and neither it nor its model is in the output schema", () => {
    const Account = model({ id: t.int(), owner: User.meta({ exclude: true }).optional() });
    expect(Object.keys(Account.jsonSchema().properties)).toEqual(["id", "owner"]);
    expect(Account.jsonSchema({ mode: "output" })).toEqual({
      type: "object",
      properties: { id: { type: "integer", title: "Id" } },
      required: ["id"],
    });
  });

  test("it counts in a union, so a member that would write it does not win", () => {
    const union = t.union([t.object(User.fields), t.object({ name: t.string(), token: t.string() })]);
    expect(union.dump(given)).toEqual({ name: "Ada" });
  });

  test.each([{}, { discriminator: "kind" }])("an excluded tag still picks the member of a union with %o", (options) => {
    const pet = (kind, fields) => t.object({ kind: t.literal(kind, { exclude: true }), ...fields });
    const union = t.union([pet("cat", { lives: t.int() }), pet("dog", { tricks: t.int() })], options);
    expect(union.dump({ kind: "dog", lives: 9, tricks: 2 })).toEqual({ tricks: 2 });
    expect(JSON.stringify(union.jsonSchema({ mode: "output" }))).not.toContain("kind");
  });
});

describe("a list of aliases", () => {
  const Item = t.object({ size: t.int({ validationAlias: ["sz", "length"] }) });

  test("the input schema has the first", () => {
    expect(Item.jsonSchema()).toMatchObject({ properties: { sz: { type: "integer" } }, required: ["sz"] });
  });

  test("a dump reads a row by any of them, but not by another field's name", () => {
    expect(Item.dump({ length: 2 })).toEqual({ size: 2 });
    const Pair = t.object({ a: t.int({ validationAlias: ["x", "b"] }).optional(), b: t.int() });
    expect(Pair.dump({ b: 1 })).toEqual({ b: 1 });
  });

  test("a secret is not echoed under the alias that was not used", () => {
    const Login = t.object({ key: t.secret({ validationAlias: ["a", "b"] }) }, { extra: "forbid" });
    expect(errorOf(() => Login.parse({ a: "one", b: "two" })).issues).toMatchObject([{ loc: ["b"], input: null }]);
  });

  test.each([[[]], [[["a", 0]]]])("%j is rejected when it is declared", (validationAlias) => {
    expect(() => t.object({ a: t.int({ validationAlias }) })).toThrow("Use a key, or a list of one or more keys.");
  });
});

describe("the model option strings", () => {
  const shared = t.string();
  class Inner extends model({ text: shared }) {}
  class Note extends model(
    { title: shared, tags: t.array(shared).default([]), inner: Inner.optional() },
    { strings: { trim: true, maxLength: 3 } },
  ) {}

  test.each([
    ["a constructor", () => new Note({ title: " a " })],
    ["parseJson", () => Note.parseJson('{"title":" a "}')],
    ["extend", () => Note.extend({}).parse({ title: " a " })],
    ["pick", () => Note.pick("title").parse({ title: " a " })],
    ["partial", () => Note.partial().parse({ title: " a " })],
  ])("holds in %s", (_, make) => {
    expect(make().title).toBe("a");
  });

  test("leaves other users of a schema alone, and dumps", () => {
    expect(Note.parse({ title: "a", inner: { text: " long " } }).inner.text).toBe(" long ");
    expect(shared.parse(" long ")).toBe(" long ");
    expect(Note.dump({ title: " long " }).title).toBe(" long ");
  });

  test("its lengths are in the input schema, short of another model", () => {
    const { properties, $defs } = Note.jsonSchema();
    expect(properties).toMatchObject({ title: { maxLength: 3 }, tags: { items: { maxLength: 3 } } });
    expect(JSON.stringify([$defs, Note.jsonSchema({ mode: "output" })])).not.toContain("maxLength");
  });

  test.each([
    [{ strip: true }, '"strip" is not an option'],
    [{ case: "title" }, 'strings.case is "title"'],
  ])("%o is rejected", (strings, message) => {
    expect(() => model({}, { strings })).toThrow(message);
  });
});
