export { pluginCatalogs, type PluginCatalogsOptions } from "./plugin-catalogs/plugin-catalogs.js";
export { createRouteHandler, type RouteHandlerOptions } from "./plugin-catalogs/route-handler.js";
