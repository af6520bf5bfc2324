import { BlockList, isIP } from "node:net";
import type { Client } from "../http/request/incoming.js";
import { StartError } from "./start-error.js";

const familyOf = (address: string) => (isIP(address) === 6 ? "ipv6" : "ipv4");

/** An entry of `X-Forwarded-For`, to which some proxies add the port. */
function toClient(entry: string): Client | undefined {
  const [, bracketed, plain, port = 0] = /^(?:\[(.+)\]|([\d.]+))(?::(\d{1,5}))?$/.exec(entry) ?? [];
  const host = bracketed ?? plain ?? entry;
  return isIP(host) ? { host, port: Number(port) } : undefined;
}

/** The proxies whose forwarded headers are trusted. */
export class TrustedProxies {
  private readonly networks = new BlockList();
  private readonly trustsAll: boolean;
  private readonly trustsUnix: boolean;

  constructor(allowed: string | readonly string[] = "127.0.0.1,::1,unix", ErrorClass = StartError) {
    const entries = [allowed].flat().flatMap((list) => list.split(/[\s,]+/));
    this.trustsAll = entries.includes("*");
    this.trustsUnix = entries.includes("unix");
    for (const entry of entries.filter((each) => !["", "*", "unix"].includes(each))) {
      const [, address = "", prefix] = /^([^/]+)(?:\/(\d+))?$/.exec(entry) ?? [];
      const bits = isIP(address) === 6 ? 128 : 32;
      if (!isIP(address) || Number(prefix) > bits) {
        throw new ErrorClass(
          `"${entry}" in --forwarded-allow-ips is not an address. Give addresses, networks such as 10.0.0.0/8, unix or *.`,
        );
      }
      this.networks.addSubnet(address, Number(prefix ?? bits), familyOf(address));
    }
  }

  trusts(address: string): boolean {
    return this.trustsAll || (address === "unix" ? this.trustsUnix : this.networks.check(address, familyOf(address)));
  }

  /** Each proxy appends its peer, so anything left of the last untrusted address may be forged. */
  clientIn(forwardedFor: string): Client | undefined {
    let client: Client | undefined;
    for (const entry of forwardedFor.split(",").reverse()) {
      client = toClient(entry.trim());
      if (!client || !this.trusts(client.host)) break;
    }
    return client;
  }
}

/** The scheme in `X-Forwarded-Proto`. Of a list, only the last entry is the trusted proxy's own. */
export function schemeIn(forwardedProto: string): "http" | "https" | undefined {
  const last = forwardedProto.slice(forwardedProto.lastIndexOf(",") + 1);
  const match = /^(?:http|ws)(s?)$/i.exec(last.trim());
  return match ? (match[1] ? "https" : "http") : undefined;
}
