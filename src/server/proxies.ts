import { BlockList, isIP, type Socket } from "node:net";
import type { Client, Incoming } from "../http/request/incoming.js";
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

  /**
   * The client in `X-Forwarded-For`, and the number of trusted proxies that its request passed through. Each proxy
   * appends its peer, so anything left of the last untrusted address may be forged.
   */
  private trace(forwardedFor: string): { client: Client | undefined; hops: number } {
    let client: Client | undefined;
    let hops = 0;
    for (const entry of forwardedFor.split(",").reverse()) {
      client = toClient(entry.trim());
      hops++;
      if (!client || !this.trusts(client.host)) break;
    }
    return { client, hops };
  }

  clientIn(forwardedFor: string): Client | undefined {
    return this.trace(forwardedFor).client;
  }

  /** The entry of the outermost trusted proxy. The list is shorter where a proxy passes it on or replaces it. */
  schemeIn(forwardedProto: string, forwardedFor = ""): "http" | "https" | undefined {
    const entries = forwardedProto.split(",");
    const [entry = ""] = entries.length > 1 ? entries.slice(-this.trace(forwardedFor).hops) : entries;
    const match = /^(?:http|ws)(s?)$/i.exec(entry.trim());
    return match ? (match[1] ? "https" : "http") : undefined;
  }
}

/** A request with the socket that it came on. */
interface OnSocket extends Pick<Incoming, "header"> {
  readonly socket: Socket;
}

/** A header's value, if a trusted proxy sent it. */
function forwarded(request: OnSocket, name: string, proxies: TrustedProxies | undefined): string | undefined {
  const value = request.header(name);
  if (value === undefined) return undefined;
  // A TCP connection that was reset has no address either, and must not pass for a Unix socket.
  const { socket } = request;
  const peer = socket.remoteAddress ?? (socket.destroyed || socket.localPort ? undefined : "unix");
  return peer && proxies?.trusts(peer) ? value : undefined;
}

export function schemeOf(request: OnSocket, proxies: TrustedProxies | undefined): "http" | "https" {
  const proto = forwarded(request, "x-forwarded-proto", proxies);
  const scheme = proto && proxies?.schemeIn(proto, request.header("x-forwarded-for"));
  return scheme || ("encrypted" in request.socket ? "https" : "http");
}

export function clientOf(request: OnSocket, proxies: TrustedProxies | undefined): Client | undefined {
  const forwardedFor = forwarded(request, "x-forwarded-for", proxies);
  const { remoteAddress: host, remotePort: port = 0 } = request.socket;
  return (forwardedFor && proxies?.clientIn(forwardedFor)) || (host === undefined ? undefined : { host, port });
}
