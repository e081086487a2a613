import { mayInvoke } from "../../../runtime/dispatch/permissions.js";
import { type Caller, type Context, type Host, type Remover, startHost } from "../../../runtime/runtime.js";
import type { Hook, Model } from "../../model/model.js";
import type { SchemaContext } from "../../model/schema/shapes/context.js";
import { schemaContext } from "../../validators/schema-context.js";
import { answererOf, rejectionOf } from "./answers.js";
import { liveCatalog } from "./live-catalog.js";

/** A real host whose handlers answer from the catalog. */
export interface MockHost {
  readonly host: Host;
  /** Stands for everyone: it holds every capability, and may make every call in every tenant. */
  readonly caller: Caller;
  /** The hooks that are not reserved to the host. */
  readonly served: readonly string[];
  /** Those of them for which no output could be made. */
  readonly unanswered: readonly string[];
}

/** Starts the host. `onAnswer` is told of each dispatch, with where its answer came from. */
export async function mockHost(
  model: Model,
  onAnswer: (hook: string, origin: string) => void,
): Promise<MockHost> {
  const caller = callerOfAll(model, "mock");
  const catalog = liveCatalog(model);
  const served = new Set(catalog.hooks.filter((hook) => mayInvoke(caller, hook)).map(({ name }) => name));
  const host = await startHost(catalog);

  const context = schemaContext(model);
  const unanswered: string[] = [];
  for (const hook of model.hooks.filter(({ name }) => served.has(name)))
    if (!answerFromCatalog(host, hook, context, onAnswer).complete) unanswered.push(hook.name);
  return { host, caller, served: [...served], unanswered };
}

/** A caller that holds every capability, and may make every call in every tenant. */
export function callerOfAll(model: Model, id: string): Caller {
  const capabilities = model.capabilities.map(({ name }) => name);
  return { id, apiVersion: 1, capabilities, hooks: { calls: ["*"] }, tenants: "*" };
}

/** Gives a hook a handler that answers from the catalog. Without `complete`, no output could be made for it. */
export function answerFromCatalog(
  host: Host,
  hook: Hook,
  context: SchemaContext,
  onAnswer?: (hook: string, origin: string) => void,
): { complete: boolean; remove: Remover } {
  const answerer = answererOf(hook, context);
  const handler = (input: unknown, { correlationId }: Context): unknown => {
    const reason = /^reject:(.*)/s.exec(correlationId)?.[1];
    if (reason !== undefined) {
      const rejection = rejectionOf(hook, reason, context);
      onAnswer?.(hook.name, `rejected as ${reason}`);
      throw rejection;
    }
    const { result, origin } = answerer.answer(input);
    onAnswer?.(hook.name, origin);
    return result;
  };
  // Under `continue`, a missing answer would pass for an empty one.
  return { complete: answerer.complete, remove: host.on(hook.name, handler, { errorPolicy: "abort" }) };
}
