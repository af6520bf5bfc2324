import type { Mode, Parser } from "../../compiler/node.js";
import { LAX } from "../../compiler/run.js";
import { scalar, writeString } from "../../compiler/scalar.js";
import { issueType } from "../../issues.js";
import { checkChoice, checkSchemaOptions } from "../../options.js";
import type { Schema, SchemaOptions, WithAliasList } from "../../types.js";

/** The options of `t.ip`. */
export interface IpOptions extends SchemaOptions {
  /** Accepts only IPv4 or only IPv6. */
  version?: 4 | 6;
}

const INVALID_ADDRESS = {
  any: issueType("ip_any_address", "value is not a valid IPv4 or IPv6 address"),
  4: issueType("ip_v4_address", "Input is not a valid IPv4 address"),
  6: issueType("ip_v6_address", "Input is not a valid IPv6 address"),
};

// No leading zeros: some programs read `010` as octal.
const V4 = /^(?:(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)(?:\.(?!$)|$)){4}$/;
const V6 = /^([\da-f:.]{2,45})(%[^%/]+)?$/i;

/** The short form of RFC 5952, which is also how a URL spells its host. */
function toV6(text: string): string | undefined {
  const [, address, zone = ""] = V6.exec(text) ?? [];
  const url = `http://[${address}]`;
  return address && URL.canParse(url) ? new URL(url).hostname.slice(1, -1) + zone : undefined;
}

function fromInteger(value: bigint, version: IpOptions["version"]): string {
  if (value < 2n ** 32n && version !== 6) return [24n, 16n, 8n, 0n].map((shift) => (value >> shift) & 255n).join(".");
  return value
    .toString(16)
    .padStart(32, "0")
    .replace(/.{4}(?!$)/g, "$&:");
}

function ipParser({ version }: WithAliasList<IpOptions>, mode: Mode): Parser<string> {
  return (input, run) => {
    let text = typeof input === "string" ? input : "";
    if (!mode.strict && (Number.isSafeInteger(input) || typeof input === "bigint") && (input as number) >= 0) {
      text = fromInteger(BigInt(input as number), version);
      run.floor(LAX);
    }
    if (version !== 6 && V4.test(text)) return text;
    return (version === 4 ? undefined : toV6(text)) ?? run.fail(INVALID_ADDRESS[version ?? "any"], input);
  };
}

/**
 * An IPv4 or IPv6 address, in its shortest spelling.
 *
 * @example
 * t.ip().parse("2001:0db8:0:0:0:0:0:1"); // "2001:db8::1"
 */
export function ip(options: WithAliasList<IpOptions> = {}): Schema<string> {
  checkSchemaOptions("ip", options, "version");
  checkChoice("t.ip: version", options.version, [4, 6]);
  return scalar(options, {
    label: "ip",
    parser: (mode) => ipParser(options, mode),
    write: writeString,
    describe: () => ({ type: "string", format: options.version ? `ipv${options.version}` : "ipvanyaddress" }),
  });
}
