import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";
import { hookspec, time, write } from "../generator/tools.js";
import type { Case } from "../suite.js";
import { hookCount, largeDocument } from "./large-document.js";

function importAndGenerate(format: string, serialise: (document: object) => string): Case {
  return {
    name: `import and generate, 5 MB of OpenAPI as ${format}`,
    unit: "ms",
    rounds: 1,
    contenders: {
      async hookspec(project) {
        const file = `api.${format.toLowerCase()}`;
        write(project, { [file]: serialise(largeDocument()) });
        const steps = [
          await time(project, [hookspec[0]!, "import", "openapi", file, "--out", "spec"]),
          await time(project, hookspec),
        ];
        assert.equal(
          JSON.parse(readFileSync(join(project, "generated/catalog.json"), "utf8")).hooks.length,
          hookCount,
        );
        return {
          value: steps.reduce((sum, { value }) => sum + value, 0),
          megabytes: Math.max(...steps.map(({ megabytes = 0 }) => megabytes)),
        };
      },
      "one minute": () => ({ value: 60_000, megabytes: 0 }),
    },
    targets: [{ peer: "one minute", ratio: 1, megabytes: 2048 }],
  };
}

export const cases = [
  importAndGenerate("JSON", (document) => JSON.stringify(document)),
  importAndGenerate("YAML", (document) => stringify(document, { aliasDuplicateObjects: false })),
];
