import type { Static, TSchema } from "typebox";
import { Compile } from "typebox/compile";

/** Gives a TypeBox schema the Standard Schema and Standard JSON Schema interfaces. */
export function standard<T extends TSchema>(schema: T) {
  const validator = Compile(schema);
  const describe = () => ({ ...schema }) as Record<string, unknown>;
  return {
    "~standard": {
      version: 1 as const,
      vendor: "typebox",
      types: undefined as { input: Static<T>; output: Static<T> } | undefined,
      jsonSchema: { input: describe, output: describe },
      validate(input: unknown) {
        const value = validator.Default(structuredClone(input));
        if (validator.Check(value)) return { value: value as Static<T> };
        const errors = [...validator.Errors(value)];
        return {
          issues: errors.map(({ message, instancePath }) => ({ message, path: instancePath.split("/").slice(1) })),
        };
      },
    },
  };
}
