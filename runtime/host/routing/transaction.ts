import { HookError } from "../../contract/hook-error.js";
import type { TransactionClient, WithTransactions } from "../../contract/storage/transactions.js";
import { joinKey } from "../../contract/symbols.js";
import { unlessAborted } from "../../dispatch/cancellation.js";
import type { Invocation } from "../../dispatch/invocation.js";
import type { Parts } from "../host-parts.js";

/** Runs a dispatch inside an application's transaction, whose client is not used again once this settles. */
export function inTransaction(
  host: Parts<"guard" | "store">,
  invocation: Invocation,
  client: TransactionClient,
  dispatch: () => Promise<unknown>,
): Promise<unknown> {
  const hook = invocation.hook.name;
  return host.guard(hook, async () => {
    const transaction = (host.store as WithTransactions)[joinKey]?.(client, hook);
    if (!transaction)
      throw new HookError("InvalidParams", "The option transaction needs the Postgres store.", { hook });
    invocation.transaction = transaction.store;
    try {
      await unlessAborted(invocation, transaction.check());
      const result = await dispatch();
      await unlessAborted(invocation, transaction.settle());
      return result;
    } finally {
      transaction.end();
    }
  });
}
