import type { Mode, Parser } from "../../compiler/node.js";
import { scalar, textExactness, writeString } from "../../compiler/scalar.js";
import { counted, issueType } from "../../issues.js";
import { checkSchemaOptions } from "../../options.js";
import type { Schema, SchemaOptions, WithAliasList } from "../../types.js";
import { formatChoices } from "./enum.js";

/** The options of `t.url`. */
export interface UrlOptions extends SchemaOptions {
  /** The schemes that it accepts, such as `["postgres", "postgresql"]`. By default, any. */
  schemes?: readonly string[];
  maxLength?: number;
}

export const URL_TYPE = issueType("url_type", "URL input should be a string or URL");
export const URL_PARSING = issueType<{ error: string }>(
  "url_parsing",
  ({ error }) => `Input should be a valid URL, ${error}`,
);
export const URL_SCHEME = issueType<{ expected_schemes: string }>(
  "url_scheme",
  ({ expected_schemes }) => `URL scheme should be ${expected_schemes}`,
);
const TOO_LONG = issueType<{ max_length: number }>(
  "url_too_long",
  ({ max_length }) => `URL should have at most ${counted(max_length, "character")}`,
);

const MAX_HOST_LENGTH = 2048;

/** The host and port, for the schemes whose host is a domain. */
function hostOf(text: string): string {
  const authority =
    /^[\0- ]*(?:https?|wss?|ftp|file):[/\\]*([^/\\?#]*)/i.exec(text.replace(/[\t\n\r]/g, ""))?.[1] ?? "";
  return authority.slice(authority.lastIndexOf("@") + 1);
}

function toUrl(text: string): URL | string {
  if (text === "") return "input is empty";
  if (/\p{Cs}/u.test(text)) return "it holds half a surrogate pair";
  // Encoding an international host takes quadratic time, and DNS allows only 253 characters.
  if (text.length > MAX_HOST_LENGTH && hostOf(text).length > MAX_HOST_LENGTH) return "the host is too long";
  try {
    return new URL(text);
  } catch {
    return /^\s*[a-z][a-z\d+.-]*:/i.test(text) ? "invalid host or port" : "relative URL without a base";
  }
}

function urlParser({ schemes, maxLength = Infinity }: WithAliasList<UrlOptions>, mode: Mode): Parser<string> {
  return (input, run) => {
    const text = input instanceof URL ? input.href : input;
    if (typeof text !== "string") return run.fail(URL_TYPE, input);
    const url = text.length > maxLength ? undefined : toUrl(text);
    if (typeof url === "string") return run.fail(URL_PARSING, input, { error: url });
    // Escapes make it longer, and what is written must fit too.
    if (!url || url.href.length > maxLength) return run.fail(TOO_LONG, input, { max_length: maxLength });
    if (schemes && !schemes.includes(url.protocol.slice(0, -1))) {
      return run.fail(URL_SCHEME, input, { expected_schemes: formatChoices(schemes) });
    }
    run.floor(textExactness(mode));
    return url.href;
  };
}

/**
 * An absolute URL, normalised as a browser would.
 *
 * @example
 * t.url({ schemes: ["wss"] }).parse("wss://example.com/a/../chat"); // "wss://example.com/chat"
 */
export function url(options: WithAliasList<UrlOptions> = {}): Schema<string, string | URL> {
  checkSchemaOptions("url", options, "schemes maxLength");
  return scalar(options, {
    label: "url",
    parser: (mode) => urlParser(options, mode),
    write: writeString,
    describe: () => ({ type: "string", format: "uri", minLength: 1, maxLength: options.maxLength }),
  });
}

/**
 * An `http` or `https` URL of up to 2,083 characters.
 *
 * @example
 * t.httpUrl().parse("https://EXAMPLE.com"); // "https://example.com/"
 */
export function httpUrl(options: WithAliasList<Omit<UrlOptions, "schemes">> = {}): Schema<string, string | URL> {
  checkSchemaOptions("httpUrl", options, "maxLength");
  return url({ ...options, maxLength: options.maxLength ?? 2083, schemes: ["http", "https"] });
}
