export { toNodeHandler, type NodeHandler } from "./transports/node/node-handler.js";
export { processPlugin, type ProcessOptions } from "./transports/guest/process/process-plugin.js";
export { discoverPlugins } from "./host/admission/discovery.js";
