import type { Dispatcher } from "../dispatch/dispatch.js";
import type { Registration } from "../dispatch/hook.js";
import type { Invocation } from "../dispatch/invocation.js";
import type { AddOn } from "./extension.js";
import type { HookFeatures } from "./handlers/hook-of.js";
import type { OpenHooksFeature } from "./handlers/registry.js";
import type { Upgrades } from "./tenants/standings.js";

export type { Upgrades };

/** Runs the handlers of a dispatch in another way than in turn. */
export type RunHandlers = (
  host: Dispatcher,
  invocation: Invocation,
  handlers: readonly Registration[],
  input: unknown,
) => Promise<unknown>;

/** What only some catalogs need. Generated code passes those that its catalog does, and a host carries no other. */
export interface Features extends HookFeatures {
  readonly addressing?: AddOn;
  readonly background?: AddOn;
  readonly claims?: AddOn;
  readonly detach?: AddOn;
  readonly openHooks?: OpenHooksFeature;
  readonly parallel?: RunHandlers;
  readonly providers?: AddOn;
  readonly services?: AddOn;
  readonly upgrades?: Upgrades;
}
