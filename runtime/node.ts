export { toNodeHandler, type NodeHandler } from "./transports/node/node-handler.js";
export { discoverPlugins } from "./host/plugins/discovery.js";
