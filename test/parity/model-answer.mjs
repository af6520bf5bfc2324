import { compileFunction } from "node:vm";

// Runs one of Pydantic's recorded cases through typewell.

/** What `library` answers for an input, in the form that record_models.py gives Pydantic's answer. */
export function answer({ t, model, Invalid, ValidationError }, group, input) {
  try {
    const schema = compileFunction(group.typewell, ["t", "model", "Invalid"])(t, model, Invalid);
    const value = group.json ? schema.parseJson(JSON.stringify(input)) : schema.parse(input);
    return { value: JSON.parse(schema.dumpJson(value, group.dump)) };
  } catch (error) {
    return error instanceof ValidationError
      ? { issues: JSON.parse(JSON.stringify(error.issues)) }
      : { threw: `${error}` };
  }
}
