/**
 * The one place that turns text into code. Only the literal parts of a `js` template become source: a string is
 * quoted, and any other value is passed by reference, so no field name, alias, pattern or default can run.
 */

class Reference {
  constructor(readonly value: unknown) {}
}

export class Code {
  constructor(readonly parts: readonly (string | Reference)[]) {}
}

/** A value of any type, by reference. */
export const ref = (value: unknown): Code => new Code([new Reference(value)]);

/** The variable that holds a structure's nth member. */
export const local = (index: number): Code => new Code([`v${index | 0}`]);

/** `false` and `undefined` are nothing, so that a step can be left out with `&&`. */
type Piece = Code | readonly Piece[] | string | number | symbol | CallableFunction | false | undefined;

export function js(source: TemplateStringsArray, ...pieces: Piece[]): Code {
  const parts: (string | Reference)[] = [];
  const add = (piece: Piece): void => {
    if (piece === false || piece === undefined) return;
    if (piece instanceof Code) for (const part of piece.parts) parts.push(part);
    else if (Array.isArray(piece)) piece.forEach(add);
    else if (typeof piece === "string") parts.push(JSON.stringify(piece));
    else if (typeof piece === "number") parts.push(`${piece}`);
    else parts.push(new Reference(piece));
  };
  source.forEach((text, index) => {
    parts.push(text);
    add(pieces[index]);
  });
  return new Code(parts);
}

/** One entry of an object literal. Written plainly, the key `__proto__` would set the prototype. */
export const entry = (key: string, value: Code): Code =>
  key === "__proto__" ? js`[${key}]: ${value},` : js`${key}: ${value},`;

let made = 0;
let isForbidden = false;

/**
 * Evaluates a function expression. Returns undefined where the runtime forbids that, and the caller then uses a closure
 * with the same signature. Every call can be the first to fail: Cloudflare Workers allow it only during start-up.
 */
export function generate<F>(code: () => Code): F | undefined {
  const parts = isForbidden ? [] : code().parts;
  // Tested after `code` has run, which may itself have been the first to try.
  if (isForbidden) return undefined;
  const names = new Map<unknown, string>();
  let body = "";
  for (const part of parts) {
    if (typeof part !== "string" && !names.has(part.value)) names.set(part.value, `r${names.size}`);
    body += typeof part === "string" ? part : names.get(part.value);
  }
  // The serial number keeps V8 from sharing one function, and its type feedback, among equal sources.
  const source = `"use strict"; const [${[...names.values()]}] = references; return (${body}); // ${made++}`;
  try {
    return new Function("references", source)([...names.keys()]);
  } catch (error) {
    // These mean a bug here or a full stack. A ban is usually an `EvalError`, but sandboxes throw other errors too.
    if (error instanceof SyntaxError || error instanceof RangeError) throw error;
    isForbidden = true;
    return undefined;
  }
}
