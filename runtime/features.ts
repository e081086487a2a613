import { action } from "./dispatch/kinds/action.js";
import { collect } from "./dispatch/kinds/collect.js";
import { filter } from "./dispatch/kinds/filter.js";
import { first } from "./dispatch/kinds/first.js";
import { gate } from "./dispatch/kinds/gate.js";
import type { RuledKind } from "./contract/catalog/kinds.js";

// The compiler points here when a kind has no rule.
// oxlint-disable-next-line no-unused-expressions
({ action, collect, filter, first, gate }) satisfies Record<RuledKind, unknown>;

export { action, collect, filter, first, gate };
export { ordered as order } from "./dispatch/order.js";
export { addressing } from "./features/addressing.js";
export { claims } from "./features/claims.js";
export { detach } from "./features/detach.js";
export { describeManifest } from "./features/manifest.js";
export { openHooks } from "./features/open-hooks.js";
export { providers } from "./features/providers.js";
export { services } from "./features/services.js";
export { upgrades } from "./features/upgrades.js";
export { withCatalogRecord } from "./features/catalog-record.js";
export { parallel } from "./features/parallel.js";
export type { PluginCatalog } from "./contract/plugins/plugin-catalog.js";
