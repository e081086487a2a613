import { parentPort } from "node:worker_threads";
import { type Assignment, listFiles } from "./file-list.js";
import { drain, type Queue } from "./render-queue.js";

parentPort?.on("message", ({ assignment, queue }: { assignment: Assignment; queue: Queue }) => {
  const files = new Map(listFiles(assignment).files.map(({ file }) => [file.path, file]));
  void drain(queue, "back", files, (outcome) => parentPort?.postMessage(outcome));
});
