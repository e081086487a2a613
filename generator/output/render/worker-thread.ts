import { parentPort } from "node:worker_threads";
import { printSource } from "../../emit/typescript/source-file.js";
import { runJob } from "./job.js";
import { claim, type Offer } from "./second-thread.js";

function make({ path, format, source, formatting }: Omit<Offer, "flag">): ReturnType<typeof runJob> {
  return runJob({ file: { path, format, render: () => printSource(source) }, formatting });
}

// An empty file loads the libraries.
let last: Promise<unknown> = make({
  path: "empty.ts",
  format: true,
  source: { code: { imports: [], statements: [] } },
  formatting: { filepath: "empty.ts", settings: {}, builtIn: true },
});

parentPort?.on("message", (offer: Offer) => {
  last = last.then(async () => claim(offer.flag) && parentPort?.postMessage(await make(offer)));
});
