import { parentPort, workerData } from "node:worker_threads";
import type { OutputFile } from "../emit/emitter.js";
import { listFiles } from "./file-list.js";
import { renderFile } from "./formatting.js";
import { drain } from "./render-queue.js";
import type { Share } from "./second-thread.js";

// The front of the queue is TypeScript, whose libraries take the longest to load.
if ((workerData as readonly string[]).includes("code")) {
  const { entryFile } = await import("../emit/code/source-file.js");
  const empty = entryFile("empty.ts", { imports: [], statements: [] });
  await renderFile(empty, { filepath: empty.path, settings: {}, builtIn: true });
}

parentPort?.on("message", ({ assignment, queue }: Share) => {
  const files = new Map<string, OutputFile>();
  void drain(
    queue,
    "front",
    ({ path, emitter }) => {
      if (!files.has(path)) {
        for (const { file } of listFiles({ ...assignment, outputs: [emitter] }).files)
          files.set(file.path, file);
      }
      return files.get(path);
    },
    (outcome) => parentPort?.postMessage(outcome),
  );
});
