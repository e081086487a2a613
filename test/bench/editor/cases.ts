import assert from "node:assert/strict";
import { startEditor } from "../../lsp/editor.js";
import { areaFile } from "../generator/synthetic-api.js";
import { hookspec, prepare, time } from "../generator/tools.js";
import { type Case, type Contender, median } from "../suite.js";

/** From sending a change to getting its diagnostics: the median of 30 in one session. Every other one is a mistake. */
const keystroke: Contender = async (project) => {
  prepare(project, 1000, "catalog");
  const editor = await startEditor(project);
  const times: number[] = [];
  try {
    await editor.type("spec/area0.yaml", areaFile(0));
    for (let revision = 1; revision <= 30; revision++) {
      const isWrong = revision % 2 === 1;
      const text = areaFile(0, revision).replace("$ref: Entity0", isWrong ? "$ref: Entity" : "$ref: Entity0");
      const since = performance.now();
      const diagnostics = await editor.type("spec/area0.yaml", text);
      times.push(performance.now() - since);
      assert.equal(diagnostics.filter(({ severity }) => severity === 1).length, Number(isWrong));
    }
  } finally {
    await editor.stop();
  }
  return { value: median(times) };
};

const coldLint: Contender = (project) => {
  prepare(project, 1000, "catalog");
  return time(project, [hookspec[0]!, "lint"]);
};

export const cases: readonly Case[] = [
  {
    name: "diagnostics after a keystroke, 1,000 hooks",
    unit: "ms",
    contenders: { "hookspec lsp": keystroke, "cold lint": coldLint },
    targets: [{ peer: "cold lint", ratio: 0.1 }],
  },
];
