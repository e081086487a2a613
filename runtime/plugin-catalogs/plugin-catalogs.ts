import { optionsFault } from "../contract/options.js";
import { action } from "../dispatch/kinds/action.js";
import { collect } from "../dispatch/kinds/collect.js";
import { filter } from "../dispatch/kinds/filter.js";
import { first } from "../dispatch/kinds/first.js";
import { gate } from "../dispatch/kinds/gate.js";
import { ordered } from "../dispatch/order.js";
import { detach } from "../features/detach.js";
import { parallel } from "../features/parallel.js";
import type { PluginCatalogs } from "../host/api/host-types.js";
import type { Extension, ExtensionHost } from "../host/extension.js";
import { closeGate } from "./gates.js";
import { HookRouter } from "./hook-router.js";
import { RouteAddresses } from "./routes/addresses.js";

/** The options of `pluginCatalogs`. */
export interface PluginCatalogsOptions {
  /**
   * Where visitors reach `createRouteHandler`, as in `https://example.com/plugins`. Default: the root of whatever
   * server it is mounted on, and plugins are not told their routes' addresses.
   */
  readonly routesUrl?: string | undefined;
}

/** Lets plugins have catalogs of their own. Give it to `createHost` as `pluginCatalogs`, on every node. */
export function pluginCatalogs(options: PluginCatalogsOptions = {}): PluginCatalogs {
  const fault = optionsFault(options, ["routesUrl"]);
  if (fault !== undefined) throw new TypeError(fault);
  const addresses = new RouteAddresses(options.routesUrl);
  return {
    // A plugin's catalog may need what the host's own does not.
    features: { action, collect, filter, first, gate, order: ordered, detach, parallel },
    attach: (host: ExtensionHost): Extension => ({
      pluginHooks: new HookRouter(host, addresses),
      select: (set, state, invocation) => closeGate(host, set, state, invocation),
    }),
  };
}
