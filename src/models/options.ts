/**
 * Refuses an option that is not among `known`, a list with spaces. The command runs TypeScript unchecked, and a
 * misspelt limit or issuer would otherwise be passed over in silence.
 */
export function checkOptions(who: string, options: object | undefined, known: string): void {
  const stray = Object.keys(typeof options === "object" ? (options ?? {}) : {}).find(
    (key) => !` ${known} `.includes(` ${key} `),
  );
  if (stray === undefined) return;
  throw new TypeError(`${who}: "${stray}" is not an option. They are: ${known.replaceAll(" ", ", ")}.`);
}

const OF_EVERY_SCHEMA =
  "title description examples deprecated jsonSchemaExtra strict alias validationAlias serializationAlias";

/** The same for a schema kind, given the options that are its own. */
export function checkSchemaOptions(kind: string, options: object, own = ""): void {
  checkOptions(`t.${kind}`, options, `${own} ${OF_EVERY_SCHEMA}`.trim());
}
