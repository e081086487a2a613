import type { BlockList } from "node:net";

// From IANA's registries of special-purpose addresses: all that the public internet does not route.
const specialV4 = [
  "0.0.0.0/8",
  "10.0.0.0/8",
  "100.64.0.0/10",
  "127.0.0.0/8",
  "169.254.0.0/16",
  "172.16.0.0/12",
  "192.0.0.0/24",
  "192.0.2.0/24",
  "192.88.99.0/24",
  "192.168.0.0/16",
  "198.18.0.0/15",
  "198.51.100.0/24",
  "203.0.113.0/24",
  "224.0.0.0/3",
];

/** Behind NAT64, an address under this prefix reaches the IPv4 address that it ends in. */
const nat64 = "64:ff9b::";
const routedV6 = ["2000::/3", `${nat64}/96`];
const specialV6 = [
  "2001::/23",
  "2001:db8::/32",
  "2002::/16",
  "3fff::/20",
  ...specialV4.map((range) => nat64 + range.replace(/\d+$/, (bits) => String(96 + Number(bits)))),
];

let lists: { readonly special: BlockList; readonly routed: BlockList } | undefined;

const familyOf = (address: string): "ipv4" | "ipv6" => (address.includes(":") ? "ipv6" : "ipv4");

function listOf(ranges: readonly string[]): BlockList {
  const list = new (process.getBuiltinModule("node:net").BlockList)();
  for (const range of ranges) {
    const [, address = "", bits] = /^([^/]+)(?:\/(\d+))?$/.exec(range) ?? [];
    try {
      if (bits === undefined) list.addAddress(address, familyOf(address));
      else list.addSubnet(address, Number(bits), familyOf(address));
    } catch (cause) {
      const fault = `has ${JSON.stringify(range)}, which is not like 10.1.2.3, 10.0.0.0/8 or *`;
      throw new TypeError(`The option allowedAddresses ${fault}.`, { cause });
    }
  }
  return list;
}

/** Whether this platform lets the host see, and choose, the address that it connects to. */
export function canCheckAddresses(): boolean {
  return globalThis.process?.getBuiltinModule?.("node:net")?.BlockList !== undefined;
}

/** Gives a test of whether an address is public or among `allowed`. Throws a `TypeError` for a wrong entry. */
export function addressCheck(allowed: readonly string[]): (address: string) => boolean {
  if (allowed.includes("*")) return () => true;
  const exceptions = listOf(allowed);
  const { special, routed } = (lists ??= {
    special: listOf([...specialV4, ...specialV6]),
    routed: listOf(routedV6),
  });
  return (address) => {
    const family = familyOf(address);
    if (process.getBuiltinModule("node:net").isIP(address) === 0) return false;
    if (exceptions.check(address, family)) return true;
    return !special.check(address, family) && (family === "ipv4" || routed.check(address, family));
  };
}
