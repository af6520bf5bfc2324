import type { Mode, Parser } from "../../compiler/node.js";
import { scalar, textExactness, writeString } from "../../compiler/scalar.js";
import { checkSchemaOptions } from "../../options.js";
import type { Schema, SchemaOptions, WithAliasList } from "../../types.js";
import { formatChoices } from "./enum.js";
import { URL_PARSING, URL_SCHEME, URL_TYPE } from "./url.js";

/** The options of `t.dsn`. */
export interface DsnOptions extends SchemaOptions {
  /** The schemes that it accepts, such as `["postgres", "postgresql"]`. By default, any. */
  schemes?: readonly string[];
}

/** SQLAlchemy's schemes may have an underscore: `oracle+cx_oracle`. */
const SCHEME_AND_AUTHORITY = /^([a-z][\w+.-]*):\/\/([^/?#]*)/i;

function hostError(hostAndPort: string): string | undefined {
  const end = hostAndPort.startsWith("[") ? hostAndPort.indexOf("]") + 1 : hostAndPort.search(/:|$/);
  const host = hostAndPort.slice(0, end);
  if (hostAndPort.startsWith("[")) {
    if (!URL.canParse(`http://${host}`)) return "invalid IPv6 address";
  } else if (/[\s<>[\\\]^|]/.test(host)) return "invalid domain character";
  const port = hostAndPort.slice(end);
  return /^(?::\d*)?$/.test(port) && Number(port.slice(1)) <= 65_535 ? undefined : "invalid port number";
}

/** Why a connection string is malformed. No reason quotes it, since any part may be a password with a stray `/` or `#`. */
function syntaxError(text: string, authority: string | undefined): string | undefined {
  if (text === "") return "input is empty";
  if (authority === undefined)
    return text.includes(":") ? "it should start with a scheme and ://" : "relative URL without a base";
  if (/[\p{Cc}\p{Cs}]/u.test(text)) return "it holds a control character or half a surrogate pair";
  const hosts = authority.slice(authority.lastIndexOf("@") + 1).split(",");
  if (hosts.length > 1 && hosts.includes("")) return "empty host";
  return hosts.map(hostError).find(Boolean);
}

function dsnParser({ schemes }: WithAliasList<DsnOptions>, mode: Mode): Parser<string> {
  const accepted = schemes?.map((scheme) => scheme.toLowerCase());
  return (input, run) => {
    const given = input instanceof URL ? input.href : input;
    if (typeof given !== "string") return run.fail(URL_TYPE, input);
    const text = given.trim();
    const [, scheme = "", authority] = SCHEME_AND_AUTHORITY.exec(text) ?? [];
    const error = syntaxError(text, authority);
    if (error) return run.fail(URL_PARSING, input, { error });
    if (accepted && !accepted.includes(scheme.toLowerCase())) {
      return run.fail(URL_SCHEME, input, { expected_schemes: formatChoices(accepted) });
    }
    run.floor(textExactness(mode));
    return text;
  };
}

/**
 * A connection string with one host, several or none. It is kept as typed, and no validation error echoes it.
 *
 * @example
 * t.dsn({ schemes: ["postgres"] }).parse("postgres://db1,db2/shop"); // "postgres://db1,db2/shop"
 */
export function dsn(options: WithAliasList<DsnOptions> = {}): Schema<string, string | URL> {
  checkSchemaOptions("dsn", options, "schemes");
  return scalar(options, {
    label: "multi-host-url",
    isSecret: true,
    parser: (mode) => dsnParser(options, mode),
    write: writeString,
    describe: () => ({ type: "string", format: "multi-host-uri", minLength: 1 }),
  });
}
