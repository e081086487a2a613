// What a worker thread runs. The build bundles it into one script, so that it survives an application's bundler.
import { type MessagePort, parentPort, receiveMessageOnPort, workerData } from "node:worker_threads";
import type { Command } from "../engine/commands.js";
import { Compiler } from "../engine/compiler.js";
import { type HostPort, Runner } from "../engine/runner.js";
import type { WorkerData } from "./thread.js";

const { module, scripts } = workerData as WorkerData;
const port = parentPort as MessagePort;
const toHost: HostPort = {
  report: (report) => port.postMessage(report),
  poll: () => receiveMessageOnPort(port)?.message as Command | undefined,
};
const runner = new Runner(new Compiler(module, scripts), toHost);
port.on("message", (command: Command) => runner.receive(command));
