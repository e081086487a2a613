import type { Owner, Registration } from "../dispatch/hook.js";
import type { HandlerSet } from "../host/extension.js";
import type { HandlerRef } from "../tasks/api/background.js";

/** One owner's handlers that serve every tenant, in order of registration. */
export function handlersOwnedBy({ shared }: HandlerSet, owner: Owner | undefined): Registration[] {
  return shared.filter((handler) => handler.owner === owner);
}

/** Names those of some handlers that serve every tenant. */
export function refsOf(set: HandlerSet, handlers: readonly Registration[]): HandlerRef[] {
  return handlers.flatMap((handler) => {
    const own = handlersOwnedBy(set, handler.owner);
    const slot = own.indexOf(handler);
    return slot < 0 ? [] : [{ plugin: handler.owner.id, slot, handlerIds: own.map(({ id }) => id ?? null) }];
  });
}

/** The handler that a key was made for. Where that would be a guess, a sentence that says why. */
export function findHandler(
  set: HandlerSet,
  owner: Owner | undefined,
  key: HandlerRef,
): Registration | string {
  const { plugin, slot, handlerIds } = key;
  const own = handlersOwnedBy(set, owner);
  const hook = set.hook.name;
  if (own.length === 0) return `${plugin} has no handler of ${hook}.`;
  if (!handlerIds) return own[slot] ?? `${plugin} has no handler number ${slot + 1} of ${hook}.`;

  const id = handlerIds[slot];
  if (typeof id === "string")
    return own.find((each) => each.id === id) ?? `${plugin} has no handler of ${hook} with the id "${id}".`;

  // It goes by its position among those that had no id. Any of them may have been given one since.
  const unnamed = own.filter((each) => each.id === undefined || !handlerIds.includes(each.id));
  const countUnnamed = (end?: number): number =>
    handlerIds.slice(0, end).filter((each) => each === null).length;
  const isSame = own.length === handlerIds.length && unnamed.length === countUnnamed();
  return (
    (isSame ? unnamed[countUnnamed(slot)] : undefined) ??
    `It is for a handler without an id, and ${plugin}'s handlers of ${hook} have changed: ` +
      `there were ${handlerIds.length}, and there are ${own.length}.`
  );
}
