// The far side of bridge.ts, as a worker thread or a child process.
import { parentPort } from "node:worker_threads";
import { bridgeTransport, processChannel } from "hookspec/bridge";
import { createHooksProxy } from "./generated/client.js";

const client = createHooksProxy(bridgeTransport(parentPort ?? processChannel(process)));
await client.hooks.addFilter("order.price", () => false);
