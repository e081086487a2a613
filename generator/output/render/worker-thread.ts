import { parentPort, workerData } from "node:worker_threads";
import type { OutputFile } from "../../emit/emitter.js";
import { renderFile } from "../format/formatting.js";
import { type EmitInput, listFiles } from "./file-list.js";
import { drain, type FileOf } from "./render-queue.js";
import type { Message } from "./second-thread.js";

// The front of the queue is TypeScript, whose libraries take the longest to load.
if ((workerData as readonly string[]).includes("code")) {
  const { entryFile } = await import("../../emit/typescript/source-file.js");
  const empty = entryFile("empty.ts", { imports: [], statements: [] });
  await renderFile(empty, { filepath: empty.path, settings: {}, builtIn: true });
}

let fileOf: FileOf = () => undefined;

parentPort?.on("message", (message: Message) => {
  if ("input" in message) fileOf = finderFor(message.input);
  else void drain(message.queue, "front", fileOf, (outcome) => parentPort?.postMessage(outcome));
});

/** Lists the code at once, since that comes first, and another emitter's files only if it gets that far. */
function finderFor(input: EmitInput): FileOf {
  const files = new Map<string, OutputFile>();
  const list = (emitter: string): void => {
    const outputs = input.outputs.filter((name) => name === emitter);
    for (const { file } of listFiles({ ...input, outputs }).files) files.set(file.path, file);
  };
  list("code");
  return ({ path, emitter }) => {
    if (!files.has(path)) list(emitter);
    return files.get(path);
  };
}
