import { isUtf8 } from "node:buffer";
import { percentDecode } from "../url.js";

const PARAMETER = /;\s*([^\s;=]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^;]*))/y;

/** The parameters of a header such as `form-data; name="a"`, by lower-case name. */
export function headerParameters(header: string): Map<string, string> {
  const parameters = new Map<string, string>();
  for (let at = header.indexOf(";"); at >= 0; ) {
    PARAMETER.lastIndex = at;
    const [whole = ";", name, quoted, bare = ""] = PARAMETER.exec(header) ?? [];
    // Other backslashes stay: some clients send a Windows path, unescaped.
    if (name) parameters.set(name.toLowerCase(), quoted?.replace(/\\(["\\])/g, "$1") ?? bare.trim());
    at = header.indexOf(";", at + whole.length);
  }
  return parameters;
}

/** Browsers send a name as raw UTF-8, and a quote in it as `%22`. Other bytes are read as Latin-1. */
function decodeName(latin1: string): string {
  const bytes = Buffer.from(latin1, "latin1");
  return (isUtf8(bytes) ? bytes.toString() : latin1).replaceAll("%22", '"');
}

/** What a part's `Content-Disposition` says, or undefined where it names no field. */
export function parseDisposition(header = ""): { name: string; filename: string | undefined } | undefined {
  const parameters = headerParameters(header);
  const name = parameters.get("name");
  if (name === undefined) return undefined;
  const extended = /^utf-8'[^']*'(.*)/i.exec(parameters.get("filename*") ?? "")?.[1];
  const plain = parameters.get("filename");
  return { name: decodeName(name), filename: (extended && percentDecode(extended)) ?? (plain && decodeName(plain)) };
}

const SEPARATOR = /[/\\]/;

/** A file's name without its folders. */
export const baseNameOf = (filename: string): string => (filename.split(SEPARATOR).at(-1) ?? "").replace(/^\.\.?$/, "");

/** Windows ignores dots and spaces at the end of a name, so `.. ` leads to the parent too. */
const isOnlyDots = (segment: string) => /^[. ]+$/.test(segment);

/** A file's name with its folders, as a path that stays inside any folder that it is joined to, on any system. */
export function relativePathOf(filename: string): string {
  const segments = filename.split(SEPARATOR).filter((segment) => segment !== "" && segment !== ".");
  const leadsOutside = /^([a-z]:)?[/\\]/i.test(filename) || segments.some(isOnlyDots);
  const path = leadsOutside ? baseNameOf(filename) : segments.join("/");
  // On Windows, a colon names a drive or an alternate stream.
  return isOnlyDots(path) ? "" : path.replace(/[\p{Cc}:]/gu, "_");
}
