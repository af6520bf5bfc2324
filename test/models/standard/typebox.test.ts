import Type from "typebox";
import { t } from "typewell";
import { expect, test } from "vitest";
import { standard } from "../../../examples/manual/models/typebox.js";
import { issuesOf } from "../issues-of.js";

const Id = Type.Object({ id: Type.Number() });
const row = { id: 1, passwordHash: "x" };
const Tree = Type.Cyclic({ Tree: Type.Object({ kids: Type.Array(Type.Ref("Tree")) }) }, "Tree");

test.each([
  ["a tuple", Type.Tuple([Id]), [row], [{ id: 1 }]],
  ["a record", Type.Record(Type.String(), Id), { a: row }, { a: { id: 1 } }],
  ["an intersection", Type.Intersect([Id, Type.Object({ n: Type.Number() })]), { ...row, n: 2 }, { id: 1, n: 2 }],
  ["a cycle", Type.Array(Tree), [{ kids: [{ kids: [], ...row }] }], [{ kids: [{ kids: [] }] }]],
])("with the manual's adapter, TypeBox is filtered through %s", (_, schema, value, sent) => {
  expect(t.lazy(() => standard(schema)).dump(value)).toEqual(sent);
});

test("its issues have their location, and its document is standard JSON Schema", () => {
  const schema = t.object({ a: standard(Type.Object({ big: Type.BigInt(), tree: Tree })) });
  expect(issuesOf(() => schema.parse({ a: { big: "x", tree: { kids: [] } } }))).toEqual(["a.big: value_error"]);
  expect(schema.jsonSchema().properties.a.properties).toEqual({
    big: { type: "integer" },
    tree: { $ref: "#/$defs/Tree" },
  });
});
