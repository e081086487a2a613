export { toNodeHandler, type NodeHandler } from "./transports/node/node-handler.js";
