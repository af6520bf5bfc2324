import { writerOf } from "../models/compiler/compile.js";
import { WHOLE } from "../models/compiler/dump-plan.js";
import type { Field } from "../models/compiler/node.js";
import { ValidationError } from "../models/issues.js";
import { asData, failingClosed, written } from "../models/json/dump.js";
import { object } from "../models/kinds/structures/object/schema.js";
import { checkOptions } from "../models/options.js";
import { fieldOf, isSchema } from "../models/schema.js";
import type { AnySchema, Class, Fields, Input, Inputs } from "../models/types.js";
import { HttpError } from "./errors.js";
import type { HeadersInput } from "./headers.js";
import { phraseOf } from "./status.js";

/** An instance of a class that `httpError` made. */
export interface DeclaredError<Code extends string = string, Data = unknown> extends HttpError {
  readonly code: Code;
  /** The data as it was given. It is checked and filtered when it is sent. */
  readonly data: Data;
}

/** What `httpError` gives. Its constructor takes the data, if the error has any, and then options. */
export type DeclaredErrorClass<Code extends string, Data> = new (
  ...args: [
    ...([Data] extends [undefined] ? [] : [data: Data]),
    options?: { message?: string; headers?: HeadersInput; cause?: unknown },
  ]
) => DeclaredError<Code, Data>;

/** Errors for the OpenAPI document and the client: classes made by `httpError`, and statuses of plain `HttpError`s. */
export type Throws = readonly (Class<DeclaredError> | number)[];

/** One entry of `throws`. A plain status has no code. */
interface ErrorDeclaration {
  readonly status: number;
  readonly code?: string;
  readonly message?: string;
  readonly data?: Field | undefined;
}

/** A declaration under the name of the class that a route lists. */
export interface ThrownError {
  readonly name: string;
  readonly declaration: ErrorDeclaration;
}

/** A static key, so that subclasses inherit it. */
const DECLARATION = Symbol("typewell.declaredError");

const declarationOfClass = (type: unknown) => (type as { [DECLARATION]?: ErrorDeclaration } | undefined)?.[DECLARATION];

export const declarationOf = (error: HttpError): ErrorDeclaration | undefined => declarationOfClass(error.constructor);

const isErrorStatus = (status: unknown): status is number =>
  Number.isInteger(status) && (status as number) >= 400 && (status as number) <= 599;

/**
 * Declares an error with a code and typed data. List its class in a route's `throws`, and the OpenAPI document and the
 * client know it.
 *
 * @example
 * class OutOfStock extends httpError("out_of_stock", { status: 409, data: { left: t.int() } }) {}
 * throw new OutOfStock({ left: 2 }); // 409 {"detail": "Conflict", "code": "out_of_stock", "data": {"left": 2}}
 */
export function httpError<const Code extends string, D extends Fields | AnySchema | undefined = undefined>(
  code: Code,
  options: { status: number; message?: string; data?: D },
): DeclaredErrorClass<Code, D extends AnySchema ? Input<D> : D extends Fields ? Inputs<D> : undefined>;
export function httpError(code: string, options: { status: number; message?: string; data?: unknown }): unknown {
  if (typeof code !== "string" || code === "")
    throw new TypeError('httpError takes a code first, as in httpError("out_of_stock", { status: 409 }).');
  const label = `httpError("${code}")`;
  checkOptions(label, options, "status message data");
  if (!isErrorStatus(options?.status)) throw new TypeError(`${label} needs a status from 400 to 599.`);
  const { status, message = phraseOf(status), data } = options;
  if (typeof message !== "string") throw new TypeError(`${label}: message is text. Put other values in data.`);
  const field = data === undefined ? undefined : fieldOf(isSchema(data) ? data : object(data as Fields));

  // A plain `class extends` expression, so that it has no name of its own.
  return class extends HttpError {
    static readonly [DECLARATION]: ErrorDeclaration = { status, code, message, data: field };
    readonly code = code;
    readonly data: unknown;

    constructor(...args: unknown[]) {
      const given = (args[field ? 1 : 0] ?? {}) as { message?: string; headers?: HeadersInput; cause?: unknown };
      checkOptions(`The error "${code}"`, given, "message headers cause");
      const { message: detail = message, ...rest } = given;
      super(status, detail, rest);
      this.name = new.target.name || "HttpError";
      this.data = field && args[0];
    }
  };
}

/** The `code` and the filtered `data` that a declared error adds to its response. */
export function declaredMembersOf(error: HttpError): { code?: string; data?: unknown } {
  const { code, data: field } = declarationOf(error) ?? {};
  if (code === undefined) return {};
  const { data } = error as DeclaredError;
  if (!field || (data === undefined && field.optional)) return { code };
  try {
    const write = failingClosed(writerOf(field.node, WHOLE));
    return { code, data: written(write, data, asData, `the data of the error "${code}"`) };
  } catch (cause) {
    // It is the app's bug, so a handler for `ValidationError` must not send it to the client.
    throw cause instanceof ValidationError ? new Error(cause.message, { cause: error }) : cause;
  }
}

/** Checks the entries of `throws`, and gives each once. */
export function thrownErrorsOf(throws: Throws): ThrownError[] {
  const errors = new Map<unknown, ThrownError>();
  for (const entry of throws) {
    const declaration = isErrorStatus(entry) ? { status: entry } : declarationOfClass(entry);
    if (!declaration) {
      const shown = typeof entry === "function" ? `the class ${entry.name}` : `${entry}`;
      throw new TypeError(`throws has ${shown}. It takes classes made by httpError, and statuses from 400 to 599.`);
    }
    const [key, name] = typeof entry === "number" ? [entry, ""] : [declaration, entry.name];
    if (!errors.has(key)) errors.set(key, { name, declaration });
  }
  return [...errors.values()];
}
