export type { Channel } from "./transports/bridge/channel.js";
export { bridgeTransport, type BridgeTransport } from "./transports/bridge/far-side.js";
export { iframeChannel, parentChannel } from "./transports/bridge/frame-channels.js";
export { serveBridge, type BridgeOptions } from "./transports/bridge/host-side.js";
export { processChannel, workerChannel } from "./transports/bridge/node-channels.js";
export { webSocketChannel } from "./transports/bridge/web-socket-channel.js";
export type { Connection } from "./transports/wire/connection.js";
