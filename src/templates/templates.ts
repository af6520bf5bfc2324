import type { Context, RequestView } from "../http/context.js";
import { HttpError } from "../http/errors.js";
import { type ReplyOptions, reply } from "../http/response/builders.js";
import type { Reply } from "../http/response/reply.js";
import type { UrlParams } from "../http/url.js";
import { Folder } from "../middleware/static-files/folder.js";
import { checkOptions } from "../models/options.js";
import { isWorkers } from "../platform/workers.js";
import { FolderEnvironment } from "./environment.js";

/** The options of `templates`. */
export interface TemplateOptions {
  /** Functions for `{{ value | name(arguments) }}`. They are synchronous, and what they return is escaped. */
  filters?: Readonly<Record<string, (...args: never[]) => unknown>>;
  /** Values and functions that every template can use. */
  globals?: Readonly<Record<string, unknown>>;
}

/** The templates of one folder. */
export interface Templates {
  /**
   * A page from the template at this path in the folder. Beside `values`, it can use `request` and `url_for`.
   *
   * @example
   * app.get("/hello/{name}", ({ name }, ctx) => pages.render(ctx, "hello.html", { name }));
   */
  render(ctx: Context, name: string, values?: object, options?: ReplyOptions): Reply;
  /**
   * The text of a template, such as a mail, with no `request` or `url_for`. Values are escaped for HTML, unless the
   * template's name ends in `.txt`.
   *
   * @example
   * await sendMail("ada@example.com", pages.renderText("welcome.txt", { name: "Ada" }));
   */
  renderText(name: string, values?: object): string;
}

/** What `url_for` gives. It prints as a link, and has the parts that templates written for Starlette ask for. */
class Link {
  readonly path: string;
  readonly query: string;

  constructor(private readonly target: string) {
    [this.path = "", this.query = ""] = target.split("?");
  }

  toString(): string {
    return this.target;
  }

  toJSON(): string {
    return this.target;
  }
}

/** Nunjucks passes `key=value` arguments as one object, which it marks with `__keywords`. */
function urlFor(ctx: Context, name: string, params: Record<string, unknown> = {}): Link {
  const given = Object.entries(params).filter(([key]) => key !== "__keywords");
  return new Link(ctx.urlFor(name, Object.fromEntries(given) as UrlParams));
}

/** The request, with the two names that templates written for Starlette use most. */
const withStarletteNames = (request: RequestView) =>
  new Proxy(request, {
    get(_, key) {
      if (key === "query_params") return Object.fromEntries(request.url.searchParams);
      return key === "url" ? Object.assign(request.url, { path: request.url.pathname }) : Reflect.get(request, key);
    },
  });

/** Nunjucks wraps what a filter or a function throws, once for each template on the way. */
function unwrapped(error: unknown): unknown {
  for (let cause = error; cause instanceof Error; cause = cause.cause) if (cause instanceof HttpError) return cause;
  return error;
}

function openFolder(folder: string | URL): Folder {
  try {
    return new Folder(folder, "templates");
  } catch (cause) {
    // Other hosts without a disk have a stub for `fs`.
    if (!isWorkers() && !/not implemented/i.test(`${cause}`)) throw cause;
    throw new Error("Templates need a file system, which this runtime lacks. Render them on Node.js, Bun or Deno.", {
      cause,
    });
  }
}

function urlForWithoutRequest(): never {
  throw new TypeError("url_for needs a request, and renderText has none. Pass the link as a value.");
}

/**
 * Jinja-syntax templates from a folder, with inheritance. Every value is escaped, unless it is marked `| safe`.
 *
 * @example
 * const pages = templates("templates");
 * app.get("/hello/{name}", ({ name }, ctx) => pages.render(ctx, "hello.html", { name }));
 */
export function templates(folder: string | URL, options: TemplateOptions = {}): Templates {
  checkOptions("templates", options, "filters globals");
  const files = openFolder(folder);
  let environment: FolderEnvironment | undefined;

  function create(): FolderEnvironment {
    const made = new FolderEnvironment(files);
    made.nunjucks.addGlobal("url_for", urlForWithoutRequest);
    for (const [name, filter] of Object.entries(options.filters ?? {}))
      made.nunjucks.addFilter(name, filter as (...args: unknown[]) => unknown);
    for (const [name, value] of Object.entries(options.globals ?? {})) made.nunjucks.addGlobal(name, value);
    return made;
  }

  function render(name: string, values: object, globals: object, autoescape: boolean): string {
    environment ??= create();
    try {
      return environment.render(name, values, globals, autoescape);
    } catch (error) {
      throw unwrapped(error);
    }
  }

  return {
    render(ctx, name, values = {}, replyOptions) {
      if (typeof ctx?.urlFor !== "function" || typeof name !== "string")
        throw new TypeError('render takes the context and then a name: render(ctx, "page.html", values).');
      const globals = {
        request: withStarletteNames(ctx.request),
        url_for: (route: string, params?: Record<string, unknown>) => urlFor(ctx, route, params),
      };
      return reply.html(render(name, values, globals, true), replyOptions);
    },
    renderText(name, values = {}) {
      if (typeof name !== "string")
        throw new TypeError('renderText takes a name, and no context: renderText("mail.txt", values).');
      return render(name, values, {}, !name.endsWith(".txt"));
    },
  };
}
