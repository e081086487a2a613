import { defaultRetryOf } from "../contract/catalog/retry.js";
import { retryUnder } from "../tasks/jobs/settings.js";
import type { HookExplanation } from "./api-types.js";
import type { Site } from "./site.js";

/** `host.explain`, and for a durable action how each handler's deliveries are retried. */
export async function explainHook({ host, core, tenant }: Site, name: string): Promise<HookExplanation> {
  const explanation = await host.explain(name, { tenant });
  const { hook, shared } = core.registry.find(name);
  const { durable, retry } = hook.definition;
  if (!durable) return explanation;
  const handlers = explanation.handlers.map((handler) => {
    // A client's listener is not among these, and is not retried.
    const found = shared.find(({ owner }) => owner.id === handler.plugin);
    if (!found) return handler;
    const own = defaultRetryOf(found.given as object);
    const { attempts, delay, maxDelay } = retryUnder(core.options.tasks ?? {}, retry, own);
    return { ...handler, retry: { attempts, delay, maxDelay } };
  });
  return { ...explanation, handlers };
}
