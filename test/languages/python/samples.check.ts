import { expect, it } from "vitest";
import { safeResult, sampledHooks } from "../../emit/docs/sample-runs.js";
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

  it.each(sampledCatalogs)("change nothing when they are run, for %s", async (_, catalog) => {
    const { project } = await docSamples("python", catalog);
    const sampled = sampledHooks(project, "python");
    const input = JSON.stringify(sampled.map(({ sample, inputs }) => ({ sample, inputs })));
    const env = { PYTHONPATH: project.path("generated/python") };
    const results = JSON.parse(await runPython([here("run_samples.py")], project.root, { env, input }));
    expect(sampled.length).toBeGreaterThan(5);
    expect(sampled.map(({ hook }, index) => [hook.name, results[index]])).toEqual(
      sampled.map((each) => [each.hook.name, each.inputs.map((given) => safeResult(each, given))]),
    );
  });
});
