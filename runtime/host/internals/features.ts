import type { HookFeatures } from "../handlers/hook-of.js";
import type { OpenHooksFeature } from "../handlers/registry.js";
import type {
  Addressing,
  BackgroundWork,
  Claims,
  Detach,
  ProviderChoices,
  RunHandlers,
  Upgrades,
} from "./feature-parts.js";
import type { HostInternals } from "./host-internals.js";

/** What only some catalogs need. Generated code passes those that its catalog does, and a host carries no other. */
export interface Features extends HookFeatures {
  readonly addressing?: Addressing;
  readonly background?: (host: HostInternals) => BackgroundWork;
  readonly claims?: (host: HostInternals) => Claims;
  readonly detach?: (host: HostInternals) => Detach;
  readonly openHooks?: OpenHooksFeature;
  readonly parallel?: RunHandlers;
  readonly providers?: (host: HostInternals) => ProviderChoices;
  readonly upgrades?: Upgrades;
}
