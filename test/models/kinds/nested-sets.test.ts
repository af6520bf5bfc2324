import { t } from "typewell/models";
import { expect, test } from "vitest";

/** How often a value is read that lies under this many sets. */
function readsUnder(depth, action) {
  let reads = 0;
  const watched = {
    get id() {
      return ++reads && 1;
    },
  };
  let schema = t.custom(t.int(), { decode: () => watched, encode: () => 1 });
  let [input, value] = [1, watched];
  for (let level = 0; level < depth; level++) {
    schema = t.set(schema.nullable());
    input = [input, level === 0 ? null : []];
    value = new Set([value, level === 0 ? null : new Set()]);
  }
  action(schema, input, value);
  return reads;
}

test.each([
  ["parsing", (schema, input) => schema.parse(input)],
  ["writing", (schema, _, value) => schema.dumpJson(value)],
])("%s reads a value no more often for each set that holds it", (_, action) => {
  expect(readsUnder(3, action)).toBeGreaterThan(0);
  expect(readsUnder(30, action)).toBe(readsUnder(3, action));
});

const Tags = t.set(t.object({ name: t.string() }));
const tags = (...names) => names.map((name) => ({ name }));

test("inner sets with the same items count once, in any order", () => {
  const Groups = t.set(Tags);
  const groups = Groups.parse([tags("a", "b"), tags("b", "a", "a"), tags("a", "c"), tags("a"), tags("a")]);
  expect(Groups.dump(groups)).toEqual([tags("a", "b"), tags("a", "c"), tags("a")]);
});

test("a set compares its items as a validator left them", () => {
  const lowered = Tags.after((set) => {
    for (const tag of set) tag.name = tag.name.toLowerCase();
    return set;
  });
  expect(t.set(lowered).parse([tags("a", "b"), tags("A", "B")]).size).toBe(1);
});
