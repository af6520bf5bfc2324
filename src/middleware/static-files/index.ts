import { realpath, stat } from "node:fs/promises";
import { HttpError } from "../../http/errors.js";
import type { Exchange } from "../../http/exchange.js";
import { Mountable } from "../../http/middleware.js";
import { reply } from "../../http/response/builders.js";
import { sendFile } from "../../http/response/file.js";
import type { Reply } from "../../http/response/reply.js";
import { escapeByte, percentDecode } from "../../http/url.js";
import { checkOptions } from "../../models/options.js";
import { addVary } from "../vary.js";
import { Folder, isAbsent, isVisibleName } from "./folder.js";

/** The options of `staticFiles`. Files are named by their path inside the folder. */
export interface StaticFilesOptions {
  /** The page that is served for a folder: `"index.html"` by default, or `false` for none. */
  index?: string | false | undefined;
  /** For a single-page app: the file that is served for pages that do not exist. A missing script is still a 404. */
  fallback?: string | undefined;
  /** The page that is sent with a 404, instead of the app's usual error. */
  notFound?: string | undefined;
  /** The `Cache-Control`, or a function from a file's path to it. `"no-cache"`, the default, revalidates by ETag. */
  cacheControl?: string | ((path: string) => string) | undefined;
}

const REVALIDATE = "no-cache";

async function kindOf(folder: Folder, names: readonly string[]): Promise<"file" | "folder" | undefined> {
  const path = folder.pathOf(names);
  if (path === undefined) return undefined;
  try {
    const [real, found] = await Promise.all([realpath(path), stat(path)]);
    if (!folder.holds(real)) return undefined;
    // Reading a pipe or a device might never end.
    return found.isFile() ? "file" : found.isDirectory() ? "folder" : undefined;
  } catch (error) {
    if (isAbsent(error) || (error as NodeJS.ErrnoException).code === "EACCES") return undefined;
    throw error;
  }
}

function namesOf(option: string, path: string | false | undefined): string[] | undefined {
  if (path === undefined || path === false) return undefined;
  const names = `${path}`.replace(/^\.?\//, "").split("/");
  if (typeof path === "string" && names.every(isVisibleName)) return names;
  throw new TypeError(`staticFiles: ${option} is ${JSON.stringify(path)}. Name a file in the folder: "index.html".`);
}

/**
 * Serves a folder, with ETags and ranges. Dotfiles are not served, nor is anything that a symbolic link reaches
 * outside the folder.
 *
 * @example
 * app.mount("/static", staticFiles("static"), { name: "static" });
 */
export function staticFiles(folder: string | URL, options: StaticFilesOptions = {}): Mountable {
  checkOptions("staticFiles", options, "index fallback notFound cacheControl");
  const files = new Folder(folder, "staticFiles");
  const index = namesOf("index", options.index ?? "index.html");
  const fallback = namesOf("fallback", options.fallback);
  const notFound = namesOf("notFound", options.notFound);
  const { cacheControl } = options;
  const cachingOf = (names: string[]) =>
    typeof cacheControl === "function" ? cacheControl(names.join("/")) : cacheControl;

  async function send(names: string[], exchange: Exchange, caching: string | undefined, status?: number) {
    const { incoming, draft } = exchange;
    const file = await sendFile(files.pathOf(names) as string, incoming, {
      status: status ?? draft?.pendingStatus,
      etag: draft?.headers.get("etag") ?? undefined,
      lastModified: draft?.headers.get("last-modified") ?? undefined,
    });
    // Adopted at once, so that the file is closed whatever fails next.
    const sent = await exchange.adopt(file);
    if (caching !== undefined || !sent.headers.has("cache-control"))
      sent.headers.set("cache-control", caching ?? REVALIDATE);
    return sent;
  }

  /** A fallback page is always revalidated, as the real file may be there tomorrow. */
  async function sendFallback(page: string[], exchange: Exchange, status?: number): Promise<Reply> {
    if ((await kindOf(files, page)) === "file") return send(page, exchange, REVALIDATE, status);
    throw new Error(`staticFiles: the page ${page.join("/")} is not in ${files.root}. Build it, or change the option.`);
  }

  async function miss(name: string, exchange: Exchange): Promise<Reply> {
    if (fallback && !name.includes(".")) return sendFallback(fallback, exchange);
    // `/users/ada.lovelace` is a page, and `/app.js` is not: only the browser can tell.
    if (fallback && exchange.incoming.header("accept")?.includes("text/html")) {
      const page = await sendFallback(fallback, exchange);
      addVary(page.headerMap, "Accept");
      return page;
    }
    if (notFound) return sendFallback(notFound, exchange, 404);
    throw new HttpError(404);
  }

  return new Mountable(async (exchange) => {
    const { incoming, path, rootPath, search } = exchange;
    if (incoming.isWebSocket) throw new HttpError(404);
    if (incoming.method !== "GET" && incoming.method !== "HEAD")
      throw new HttpError(405, undefined, { headers: { allow: "GET, HEAD" } });
    const endsInSlash = path.endsWith("/");
    // Split before decoding, so that an escaped slash stays in its name and is rejected there.
    const names = path
      .split("/")
      .slice(1, endsInSlash ? -1 : undefined)
      .map((name) => percentDecode(name) ?? "");
    if (!names.every(isVisibleName)) throw new HttpError(404);

    const kind = await kindOf(files, names);
    if (kind === "file" && !endsInSlash) return send(names, exchange, cachingOf(names));
    const page = kind === "folder" && index ? [...names, ...index] : undefined;
    if (!page || (await kindOf(files, page)) !== "file") return miss(names.at(-1) ?? "", exchange);
    if (endsInSlash) return send(page, exchange, cachingOf(page));
    // The page's relative links need the slash.
    return reply.redirect(`${rootPath}${path}/${search && `?${search}`}`.replace(/[\x80-\xff]/g, escapeByte), {
      status: 307,
    });
  });
}
