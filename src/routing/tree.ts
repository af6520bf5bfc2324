import { percentDecode } from "../http/url.js";
import type { PathPattern } from "./path.js";

type ByMethod<T> = Map<string, T>;

class Branch<T> {
  readonly fixed = new Map<string, Branch<T>>();
  /** Segments with parameters, those with the most fixed text first. */
  readonly patterns: { texts: readonly string[]; branch: Branch<T> }[] = [];
  readonly rests: { suffix: string; routes: ByMethod<T> }[] = [];
  readonly routes: ByMethod<T> = new Map();
}

/** Picks a result from the routes at a matching path. With undefined, the search goes on. */
type Choose<T, R> = (routes: ByMethod<T>, method: string) => R | undefined;

const byMethod = <T>(routes: ByMethod<T> | undefined, method: string) =>
  routes?.get(method) ?? (method === "HEAD" ? routes?.get("GET") : undefined);

/** Finds routes by path. A fixed segment beats a parameter, and a parameter beats `{rest:path}`, whatever the order. */
export class RouteTree<T> {
  private readonly root = new Branch<T>();
  /** The paths with no parameter, which need no walk. */
  private readonly exact = new Map<string, ByMethod<T>>();

  /** Adds a route. If another has the same method and pattern, it adds nothing and returns that one. */
  add(method: string, { segments, rest, names }: PathPattern, route: T): T | undefined {
    let branch = this.root;
    for (const { texts } of segments)
      branch = texts.length === 1 ? fixedChild(branch, texts[0] as string) : patternChild(branch, texts);
    const routes = rest ? restRoutes(branch, rest.suffix) : branch.routes;
    if (routes.has(method)) return routes.get(method);
    routes.set(method, route);
    if (names.length === 0)
      this.exact.set(segments.map(({ texts }) => `/${encodeURI(texts[0] as string)}`).join(""), routes);
    return undefined;
  }

  /** The route for a request, where GET stands in for HEAD. Its parameters are pushed to `values`, still encoded. */
  find(method: string, path: string, values: string[]): T | undefined {
    return (
      byMethod(this.exact.get(path), method) ??
      (path[0] === "/" ? walk(this.root, path, 1, values, byMethod, method) : undefined)
    );
  }

  /** The methods that some route accepts at this path. */
  methodsAt(path: string): Set<string> {
    const methods = new Set<string>();
    const collect = (routes: ByMethod<T>) => {
      for (const method of routes.keys()) methods.add(method);
      return undefined;
    };
    if (path[0] === "/") walk(this.root, path, 1, [], collect, "");
    return methods;
  }
}

function fixedChild<T>(parent: Branch<T>, text: string): Branch<T> {
  const branch = parent.fixed.get(text) ?? new Branch();
  parent.fixed.set(text, branch);
  return branch;
}

function patternChild<T>({ patterns }: Branch<T>, texts: readonly string[]): Branch<T> {
  const known = patterns.find((pattern) => pattern.texts.join("{}") === texts.join("{}"));
  if (known) return known.branch;
  const branch = new Branch<T>();
  patterns.push({ texts, branch });
  patterns.sort((a, b) => b.texts.join("").length - a.texts.join("").length);
  return branch;
}

function restRoutes<T>({ rests }: Branch<T>, suffix: string): ByMethod<T> {
  const known = rests.find((rest) => rest.suffix === suffix);
  if (known) return known.routes;
  const routes: ByMethod<T> = new Map();
  rests.push({ suffix, routes });
  rests.sort((a, b) => b.suffix.length - a.suffix.length);
  return routes;
}

/** Backtracks, but visits each branch at most once, since a branch can only match the segment at its own depth. */
function walk<T, R>(
  branch: Branch<T>,
  path: string,
  start: number,
  values: string[],
  choose: Choose<T, R>,
  method: string,
): R | undefined {
  if (start > path.length) return choose(branch.routes, method);
  const slash = path.indexOf("/", start);
  const end = slash < 0 ? path.length : slash;
  const segment = path.slice(start, end);
  if (branch.fixed.size > 0) {
    const child = branch.fixed.get(percentDecode(segment) ?? "/");
    const found = child && walk(child, path, end + 1, values, choose, method);
    if (found) return found;
  }
  const count = values.length;
  for (const { texts, branch: child } of branch.patterns) {
    const found = split(segment, texts, values) && walk(child, path, end + 1, values, choose, method);
    if (found) return found;
    values.length = count;
  }
  for (const { suffix, routes } of branch.rests) {
    const found = path.length - suffix.length >= start && path.endsWith(suffix) && choose(routes, method);
    if (!found) continue;
    values.push(path.slice(start, path.length - suffix.length));
    return found;
  }
  return undefined;
}

/** Matches `{a}-{b}.json` from the right, so that earlier parameters are greedy and nothing backtracks. */
function split(segment: string, texts: readonly string[], values: string[]): boolean {
  const prefix = texts[0] as string;
  const suffix = texts[texts.length - 1] as string;
  if (texts.length === 2 && prefix === "" && suffix === "") return segment !== "" && values.push(segment) > 0;
  // Fixed text may arrive escaped, so the segment is decoded to be matched, and its values are encoded again.
  const decoded = percentDecode(segment) ?? segment;
  const isDecoded = decoded !== segment;
  if (!decoded.startsWith(prefix) || !decoded.endsWith(suffix)) return false;
  const found: string[] = [];
  let end = decoded.length - suffix.length;
  for (let index = texts.length - 2; index > 0; index--) {
    const text = texts[index] as string;
    const at = decoded.lastIndexOf(text, end - text.length - 1);
    if (at <= prefix.length) return false;
    found.unshift(decoded.slice(at + text.length, end));
    end = at;
  }
  if (end <= prefix.length) return false;
  for (const value of [decoded.slice(prefix.length, end), ...found])
    values.push(isDecoded ? encodeURIComponent(value) : value);
  return true;
}
