import { checkChoice, checkOptions } from "../../models/options.js";
import type { AnySchema, Infer, PresenceOf } from "../../models/types.js";

/** What gives a handler a value of type `T`: a marked parameter or a dependency. `~provides` is for the type checker. */
export interface Provides<T = unknown> {
  readonly "~provides": T;
}

/** The parameters of a route or a dependency, by name. */
export type Params = Record<string, AnySchema | Provides>;

/** The value that a parameter gives. */
export type ValueOf<P> =
  P extends Provides<infer T> ? T : PresenceOf<P> extends "optional" ? Infer<P> | undefined : Infer<P>;

/** The values that some parameters give. */
export type Args<P> = { [K in keyof P]: ValueOf<P[K]> };

/** One named example in the OpenAPI document. */
export interface Example {
  summary?: string;
  description?: string;
  value: unknown;
}

/** The options that `query`, `header`, `cookie`, `form` and `body` share. */
export interface MarkerOptions {
  examples?: Readonly<Record<string, Example>>;
  /** With `false`, the parameter is still read, but is left out of the OpenAPI document and the client. */
  includeInSchema?: boolean;
}

/** The options of `query`. */
export interface QueryOptions extends MarkerOptions {
  /** `"comma"` reads a list from `?ids=1,2`, and `"deepObject"` an object from `?filter[name]=a`. */
  style?: "comma" | "deepObject";
}

/** The options of `body`. */
export interface BodyOptions extends MarkerOptions {
  /** Expects the value under the parameter's name, as is done anyway where there are several bodies. */
  embed?: boolean;
  /** The `Content-Type`. With one that is not JSON, or for a string or bytes with any, the body is read raw. */
  mediaType?: string;
}

export type ParameterLocation = "path" | "query" | "header" | "cookie" | "form" | "body";

export class Marker {
  constructor(
    readonly place: ParameterLocation,
    readonly schema: unknown,
    readonly options: QueryOptions & BodyOptions = {},
  ) {}
}

function mark<T>(place: ParameterLocation, schema: unknown, options?: QueryOptions & BodyOptions): Provides<T> {
  return new Marker(place, schema, options) as unknown as Provides<T>;
}

/**
 * A query parameter, or a model whose fields are query parameters.
 *
 * @example
 * app.get("/items", { params: { tag: query(t.array(t.string())) } }, ({ tag }) => tag); // ?tag=a&tag=b
 */
export function query<S extends AnySchema>(schema: S, options?: QueryOptions): Provides<ValueOf<S>> {
  checkOptions("query", options, "style examples includeInSchema");
  checkChoice("query: style", options?.style, ["comma", "deepObject"]);
  return mark("query", schema, options);
}

/**
 * A header, or a model whose fields are headers. `xToken` and `x_token` are read from `x-token`.
 *
 * @example
 * app.get("/agent", { params: { userAgent: header(t.string()) } }, ({ userAgent }) => userAgent);
 */
export function header<S extends AnySchema>(schema: S, options?: MarkerOptions): Provides<ValueOf<S>> {
  checkOptions("header", options, "examples includeInSchema");
  return mark("header", schema, options);
}

/**
 * A cookie, or a model whose fields are cookies.
 *
 * @example
 * app.get("/theme", { params: { theme: cookie(t.string().default("light")) } }, ({ theme }) => theme);
 */
export function cookie<S extends AnySchema>(schema: S, options?: MarkerOptions): Provides<ValueOf<S>> {
  checkOptions("cookie", options, "examples includeInSchema");
  return mark("cookie", schema, options);
}

/**
 * A form field, or a model whose fields are the form's. Beside other fields or files, a model is one JSON part.
 *
 * @example
 * app.post("/subscribe", { params: { email: form(t.email()) } }, ({ email }) => sendMail(email, "Welcome!"));
 */
export function form<S extends AnySchema>(schema: S, options?: MarkerOptions): Provides<ValueOf<S>> {
  checkOptions("form", options, "examples includeInSchema");
  return mark("form", schema, options);
}

/**
 * The JSON body or a part of it, or with a `mediaType`, the raw body.
 *
 * @example
 * app.post("/notes", { params: { text: body(t.string(), { embed: true }) } }, ({ text }) => text); // {"text": "…"}
 */
export function body<S extends AnySchema>(schema: S, options?: BodyOptions): Provides<ValueOf<S>> {
  checkOptions("body", options, "embed mediaType examples includeInSchema");
  return mark("body", schema, options);
}
