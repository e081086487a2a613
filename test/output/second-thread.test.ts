import { availableParallelism } from "node:os";
import { expect, test } from "vitest";
import { blog, calls } from "../support/catalogs.js";
import { cliPath, createProject } from "../support/project.js";

/** Runs generate on a catalog that is large enough for two threads, with a script that sees the worker start. */
async function generateWith(onWorker: string) {
  const project = createProject({
    ...blog,
    "spec/a.json": calls("a", 40),
    "spec/b.json": calls("b", 40),
    "hookspec.config.yaml": "outputs: [code, catalog]",
    "spy.cjs": `process.on("worker", (worker) => { ${onWorker} });`,
  });
  const run = await project.node(["--require", "./spy.cjs", cliPath, "generate"]);
  return { ...run, output: project.snapshot("generated") };
}

test.skipIf(availableParallelism() < 2)(
  "a second thread shares the work, and losing it changes no byte",
  async () => {
    const shared = await generateWith(
      `worker.on("message", ({ path }) => console.log("second thread:", path));`,
    );
    expect(shared).toMatchObject({ code: 0, stdout: expect.stringContaining("second thread: types.ts") });

    const lost = await generateWith(`worker.once("message", () => worker.terminate());`);
    expect(lost).toMatchObject({ code: 0, stderr: "" });
    expect(lost.output).toEqual(shared.output);
  },
);
