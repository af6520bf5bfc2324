import { pairsOf, type UrlParams } from "../http/url.js";

/** A part of a path between slashes: `texts[0]{names[0]}texts[1]…`. */
interface Segment {
  readonly texts: readonly string[];
  readonly names: readonly string[];
}

/** A route's path, parsed. */
export interface PathPattern {
  readonly segments: readonly Segment[];
  /** A `{name:path}` after the segments, and the fixed text that follows it. */
  readonly rest: { readonly name: string; readonly suffix: string } | undefined;
  readonly names: readonly string[];
}

function parseSegment(segment: string): Segment {
  const parts = segment.split(/\{([^{}]*)\}/);
  const texts = parts.filter((_, at) => at % 2 === 0);
  const names = parts.filter((_, at) => at % 2 === 1);
  const odd = names.find((name) => !/^[^:\s]+$/.test(name));
  if (odd?.endsWith(":path")) throw new TypeError(`{${odd}} must follow a slash.`);
  if (odd !== undefined)
    throw new TypeError(`{${odd}} is not a parameter. Write {name} and give its type in params, or {name:path}.`);
  if (texts.some((text) => /[{}]/.test(text))) throw new TypeError("A brace in the path is not closed.");
  if (/^:\w+$/.test(segment)) throw new TypeError(`Write {${segment.slice(1)}} instead of ${segment}.`);
  return { texts, names };
}

export function parsePath(path: string): PathPattern {
  if (!path.startsWith("/")) throw new TypeError('A path starts with "/".');
  if (/[?#]/.test(path)) throw new TypeError('A path holds no "?" or "#". Declare the query in params.');
  const [, head, name, suffix = ""] = /^(.*?)\/\{([^{}:]+):path\}(.*)$/.exec(path) ?? [];
  if (suffix.includes("{")) throw new TypeError(`No parameter can follow {${name}:path}.`);
  const segments = (head ?? path).split("/").slice(1).map(parseSegment);
  const names = [...segments.flatMap((segment) => segment.names), ...(name ? [name] : [])];
  const twice = names.find((each, at) => names.indexOf(each) !== at);
  if (twice) throw new TypeError(`{${twice}} stands twice in the path. Rename one.`);
  return { segments, rest: name ? { name, suffix } : undefined, names };
}

/** A path for these values; the ones that it has no place for become its query. Lists under `commas` are joined. */
export function fillPath(
  { segments, rest, names }: PathPattern,
  params: UrlParams,
  commas?: ReadonlySet<string>,
): string {
  const pairs = pairsOf(params);
  const textOf = (name: string) => {
    const [pair, second] = pairs.filter(([key]) => key === name);
    if (!pair || second) throw new Error(`urlFor: the path needs ${second ? "only one" : "a"} value for {${name}}.`);
    return pair[1];
  };
  const fill = ({ texts, names }: Segment) =>
    texts.map((text, at) => encodeURI(text) + (names[at] ? encodeURIComponent(textOf(names[at])) : "")).join("");
  const parts = segments.map(fill);
  // A leading slash is dropped, or the path could start with two and name another host.
  if (rest)
    parts.push(textOf(rest.name).replace(/^\/+/, "").split("/").map(encodeURIComponent).join("/") + rest.suffix);
  if (parts.some((part) => /(^|\/)\.\.?(\/|$)/.test(part))) {
    throw new Error('urlFor: "." and ".." cannot stand in a path, as a browser would follow them to another route.');
  }
  const query = Object.entries(params)
    .filter(([name]) => !names.includes(name))
    .flatMap(([name, value]) => {
      const texts = pairsOf({ [name]: value }).map(([, text]) => encodeURIComponent(text));
      const groups = commas?.has(name) && Array.isArray(value) ? [texts.join(",")] : texts;
      return groups.map((text) => `${encodeURIComponent(name)}=${text}`);
    })
    .join("&");
  return `/${parts.join("/")}${query && `?${query}`}`;
}

/** A prefix as it is joined to paths: empty, or with a slash in front and none behind. */
export function checkedPrefix(prefix = ""): string {
  if (prefix === "" || prefix.startsWith("/")) return prefix.replace(/\/+$/, "");
  throw new TypeError(`The prefix "${prefix}" must start with "/".`);
}
