import { HookError } from "../contract/hook-error.js";
import { textFault } from "../contract/identifiers.js";
import { checkedOptions } from "../contract/options.js";
import type { Connectable } from "../host/api/host-types.js";
import type { Paging } from "../host/api/state-types.js";
import { extensionHostOf } from "../host/extension.js";
import { byCodePoint } from "../stores/ordering.js";
import { memoryQueueOf } from "../tasks/memory-queue.js";
import { storeWith } from "./store-methods.js";

/** A page of the ids of the tenants that a host's store holds anything of, in order. `cursor` is there while more follow. */
export async function listTenants(
  host: Connectable,
  options?: Paging,
): Promise<{ readonly items: string[]; readonly cursor?: string }> {
  const parts = extensionHostOf(host, "listTenants");
  const store = storeWith(parts.store, "listTenants", "listTenants");
  const { limit = 100, cursor } = checkedOptions(options, ["limit", "cursor"]) ?? {};
  if (!Number.isInteger(limit) || limit < 1 || limit > 1000)
    throw new HookError("InvalidParams", "The limit must be a whole number from 1 to 1000.");
  if (cursor !== undefined && textFault(cursor, "name"))
    throw new HookError("InvalidParams", "The cursor must come from an earlier page of listTenants.");

  const after = cursor ?? "";
  const stored = await parts.guard(undefined, () => store.listTenants({ after, limit: limit + 1 }));
  const queued = store.queue ? [] : memoryQueueOf(store).tenantsAfter(after, limit + 1);
  const ids = [...new Set([...stored, ...queued])].sort(byCodePoint);
  const items = ids.slice(0, limit);
  return ids.length > limit ? { items, cursor: items.at(-1) as string } : { items };
}
