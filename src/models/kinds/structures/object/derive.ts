// The fields of a model or an object that is made from another. `owner` names that other one in an error.
import { fieldOf, schemaOf } from "../../../schema.js";
import { type Entries, isThenable, readField } from "../../../values.js";

function entriesHaving(fields: Entries, names: readonly string[], owner: string): [string, unknown][] {
  const unknownName = names.find((name) => !Object.hasOwn(fields, name));
  if (unknownName !== undefined) throw new TypeError(`${owner} has no field "${unknownName}".`);
  return Object.entries(fields);
}

export const pickFields = (fields: Entries, names: readonly string[], owner: string): Entries =>
  Object.fromEntries(entriesHaving(fields, names, owner).filter(([name]) => names.includes(name)));

export const omitFields = (fields: Entries, names: readonly string[], owner: string): Entries =>
  Object.fromEntries(entriesHaving(fields, names, owner).filter(([name]) => !names.includes(name)));

/** Makes the named fields optional, or all of them where none is named. */
export function partialFields(fields: Entries, names: readonly string[], owner: string): Entries {
  const changed = entriesHaving(fields, names, owner).map(([name, schema]) =>
    names.length === 0 || names.includes(name)
      ? [name, schemaOf({ ...fieldOf(schema), optional: true, fallback: undefined })]
      : [name, schema],
  );
  return Object.fromEntries(changed);
}

/** An inherited `after` knows nothing of the fields that were added, so the values that it returns may lack them. */
export function keepingAdded<Values extends object, Result>(
  after: (values: Values, ...rest: never[]) => Result,
  inherited: Entries,
  fields: Entries,
): (values: Values, ...rest: never[]) => Result {
  const added = Object.keys(fields).filter((name) => !Object.hasOwn(inherited, name));
  return (values, ...rest) => {
    const changed = after(values, ...rest);
    if (typeof changed !== "object" || changed === null || isThenable(changed)) return changed;
    const kept = added.map((name) => [name, readField(values, name)]).filter(([, value]) => value !== undefined);
    return { ...Object.fromEntries(kept), ...changed };
  };
}
