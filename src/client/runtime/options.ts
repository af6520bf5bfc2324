/** Headers by name. A list is joined with commas, and `undefined` or `null` removes a header. */
export type HeaderValues<Name extends string = string> = { [Key in Name]?: unknown } | Headers;

/** The options of `createClient`. */
export interface ApiOptions<Shared extends string = string> {
  /** Where the app is served, with any prefix. In a browser it may be relative, and defaults to the page's origin. */
  baseUrl?: string | URL | undefined;
  /** Sent with every request, so a call need not repeat them. A function is called for each request. */
  headers?: HeaderValues<Shared> | (() => HeaderValues<Shared> | Promise<HeaderValues<Shared>>) | undefined;
  /** Replaces the global `fetch`. In a test, pass `app.fetch`. */
  fetch?: ((request: Request) => Response | Promise<Response>) | undefined;
  /** With `"include"`, a browser sends cookies to another origin too. */
  credentials?: "omit" | "same-origin" | "include" | undefined;
}

/** What any call may have, beside what its route declares. */
export interface CallOptions {
  headers?: HeaderValues | undefined;
  signal?: AbortSignal | null | undefined;
}

export type Unshared<Declared, Shared extends string> = {
  [Name in keyof Declared as Lowercase<Name & string> extends Lowercase<Shared> ? never : Name]: Declared[Name];
};

/** Makes optional the headers that the client sends with every request. */
export type WithShared<Input, Shared extends string> = Input extends { headers: infer Declared }
  ? Omit<Input, "headers"> &
      (object extends Unshared<Declared, Shared>
        ? { headers?: Partial<Declared> | undefined }
        : { headers: Partial<Declared> & Unshared<Declared, Shared> })
  : Input;

/** A call's options may be left out where none of them is required. */
export type CallArguments<Input> = object extends Input
  ? [options?: Input & CallOptions]
  : [options: Input & CallOptions];
