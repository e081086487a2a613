import { handlerEntries, type HandlerEntry } from "../../contract/plugins/handler-map.js";
import type { HandlerOptions, OpenKind, Remover } from "../../contract/transport.js";
import type { Owner } from "../../dispatch/hook.js";
import { isStub } from "./not-implemented.js";
import type { Registry } from "./registry.js";

export type OnOptions = HandlerOptions & { readonly kind?: OpenKind | undefined };

/** Adds a handler for every tenant. */
export function on(
  registry: Registry,
  owner: Owner,
  name: string,
  entry: unknown,
  options?: OnOptions,
): Remover {
  return registry.add(owner, name, entry, { options, kind: optionOf("kind", entry, options) });
}

/** The handlers in a map of them, as `createHost` and `definePlugin` take it. */
export function entriesOf(registry: Registry, id: string, handlers: unknown): HandlerEntry[] {
  return handlerEntries(id, handlers, registry.isDeclared).filter(([, entry]) => !isStub(entry));
}

/** An option of a handler, which may be given beside it or in its own object. */
export function optionOf<Key extends keyof OnOptions>(
  key: Key,
  entry: unknown,
  options?: OnOptions,
): OnOptions[Key] | undefined {
  return options?.[key] ?? (entry as OnOptions | undefined)?.[key];
}
