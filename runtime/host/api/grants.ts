import { declarations, type Grant } from "./declarations.js";
import type { Grants } from "./host-types.js";
import type { PluginManifest } from "./plugin-types.js";

/** Something that has asked for grants. Its `setup` may add to the hooks that it handles. */
interface Asker {
  readonly asks: Grants;
  readonly handles: Iterable<string>;
}

/** The declarations that are grants, each under its key in `Grants`. */
export const grantTable = Object.entries(declarations).flatMap(([key, { grant }]) =>
  grant ? [[key === "hooks" ? "handles" : key, grant] as [keyof Grants, Grant]] : [],
);

/** A list for each grant. An empty `provides` is left out. */
export function byGrant<Item>(make: (key: keyof Grants, grant: Grant) => readonly Item[]): {
  [Key in keyof Grants]: readonly Item[];
} {
  const entries = grantTable.map(([key, grant]) => [key, make(key, grant)] as const);
  return Object.fromEntries(entries.filter(([key, list]) => list.length > 0 || key !== "provides")) as never;
}

/** What a manifest asks for, as a copy that its plugin cannot change. */
export function grantsIn(manifest: PluginManifest, handles: Iterable<string>): Grants {
  return byGrant((key, { itemsIn }) => {
    const value = key === "handles" ? [...new Set(handles)] : (itemsIn?.(manifest) ?? manifest[key] ?? []);
    return Object.freeze(Array.isArray(value) ? [...(value as string[])] : Object.keys(value));
  });
}

/** All that a release asks for. */
export const askedBy = ({ asks, handles }: Asker): Grants => ({ ...asks, handles: [...handles] });

/** What a release asks for beyond some grants, or `undefined` if nothing. Stored grants may lack a newer key. */
export function beyond(asker: Asker, granted: Partial<Grants> | undefined): Grants | undefined {
  const asked = askedBy(asker);
  const more = byGrant((key, { covers = Object.is }) =>
    (asked[key] ?? []).filter((item) => !granted?.[key]?.some((had) => covers(had, item))),
  );
  return Object.values(more).flat().length > 0 ? more : undefined;
}

/** Grants only grow, so that an older release keeps running on other nodes, and after a rollback. */
export function widened(asker: Asker, granted: Partial<Grants> | undefined): Grants {
  const more = beyond(asker, granted);
  return byGrant((key) => [...(granted?.[key] ?? []), ...(more?.[key] ?? [])]);
}
