import { HookError } from "hookspec/runtime";
import type { Client } from "../../generated/client.js";
import type { HookInput } from "../../generated/types.js";

export type Email = HookInput<"email:deliver">["message"];

/** Lets plugins change or stop a message, hands it to the tenant's provider, and gives it as it was sent. */
export async function sendEmail(hooks: Client, message: Email, source: string): Promise<Email> {
  const outcome = await hooks.email.beforeSend({ message, source });
  if (outcome.cancelled) throw new HookError("Rejected", `Cancelled by ${outcome.by}.`);
  await hooks.email.deliver({ message: outcome.value, source });
  await hooks.email.afterSend({ message: outcome.value, source });
  return outcome.value;
}
