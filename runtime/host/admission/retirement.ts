import { tearDown } from "../../contract/plugins/teardown.js";
import type { Parts } from "../host-parts.js";
import type { Release } from "../plugin-table.js";

/** Waits for the dispatches and lifecycle changes that still use a release, and then tears it down. */
export async function retire(
  { logger, registry, tenants, waiting }: Parts<"logger" | "registry" | "tenants" | "waiting">,
  old: Release,
): Promise<void> {
  const usesIt = (): boolean =>
    [...waiting].some(({ dispatch }) => dispatch.remaining.some(({ owner }) => owner === old));
  const states = old.tenant === undefined ? [...tenants.states.values()] : [tenants.states.get(old.tenant)];
  await Promise.all(states.flatMap((state) => state?.queue ?? []));
  // Polled, so that no dispatch pays for something so rare. The first pause lets a detached action begin.
  do await new Promise((resolve) => setTimeout(resolve, 5));
  while (usesIt());
  for (const set of registry.all) {
    for (const tenant of set.tenants) registry.removeLocal([set], tenant, ({ owner }) => owner === old);
  }
  await tearDown(old.plugin, logger);
}
