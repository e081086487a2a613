import { expect, it } from "vitest";
import { docSamples, sampledCatalogs } from "../doc-samples.js";
import { describeWithPython, here, runPython } from "./support.js";

describeWithPython("the reference's Python samples", () => {
  it.each(sampledCatalogs)("pass mypy --strict for %s", async (title, catalog) => {
    const { project, setup, handlers, invocations } = await docSamples("python", catalog);
    const modules = [...handlers, ...invocations.map((sample) => `${setup}\n${sample}`)];
    project.write(
      Object.fromEntries(modules.map((text, index) => [`samples/sample${index}.py`, `${text}\n`])),
    );
    const mypy = [
      "-m",
      "mypy",
      "--strict",
      "--pretty",
      `--cache-dir=${here("../../../.scratch/mypy")}`,
      "samples",
    ];
    const env = { MYPYPATH: project.path("generated/python") };
    expect(await runPython(mypy, project.root, { env })).toContain(
      `no issues found in ${modules.length} source files`,
    );
    expect(Math.min(handlers.length, invocations.length)).toBeGreaterThan(5);
    console.log(`${title}: ${handlers.length} handlers, ${invocations.length} invocations`);
  });
});
