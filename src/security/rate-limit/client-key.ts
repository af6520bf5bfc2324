/** An IPv4 address, or the /64 of an IPv6 one, since a subscriber has all of that to choose from. */
export function networkOf(address: string): string {
  const url = `http://[${address.replace(/%.*/, "")}]`;
  if (!address.includes(":") || !URL.canParse(url)) return address;
  // `URL` writes every group in lower-case hex, those of `::ffff:1.2.3.4` too.
  const [head = [], tail = []] = new URL(url).hostname
    .slice(1, -1)
    .split("::")
    .map((part) => part.split(":").filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill("0"), ...tail];
  // A dual-stack server sees every IPv4 client in this one /64.
  if (groups.slice(0, 6).join(":") !== "0:0:0:0:0:ffff") return `${groups.slice(0, 4).join(":")}::/64`;
  return groups
    .slice(6)
    .map((group) => Number.parseInt(group, 16))
    .flatMap((value) => [value >> 8, value & 255])
    .join(".");
}
