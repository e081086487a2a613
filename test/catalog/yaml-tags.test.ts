import { lint } from "hookspec";
import { expect, test } from "vitest";
import { createProject } from "../support/project.js";

// A closing bracket in line with its key sends a file to the second parser.
const endings = ["", "    useCases: [\n      One\n    ]\n"];

test.each([
  ["", "!!str 12", "12"],
  ["", "!<tag:yaml.org,2002:str> 12", "12"],
  ["", "!!s%74r 12", "12"],
  ["%TAG !core! tag:yaml.org,2002:\n---\n", "!core!str 12", "12"],
  ["%TAG !! tag:example.com,2000:\n---\n", "!!str text", undefined],
  ["", "!own text", undefined],
  ["", "! text", undefined],
  ["", "!!binary dGV4dA==", undefined],
])("both parsers give one verdict on %j %s", async (directives, description, read) => {
  for (const ending of endings) {
    const head = `${directives}hookspec: 1\ninfo: { name: a, version: 1.0.0 }\nhooks:\n  a.b:\n    kind: call\n`;
    const project = createProject({ "spec/a.yaml": `${head}    description: ${description}\n${ending}` });
    const { model, diagnostics } = await lint({ cwd: project.root });
    expect(model?.hooks[0].description).toBe(read);
    expect(diagnostics.map(({ code }) => code)).toEqual(read ? [] : ["unsupported-yaml"]);
  }
});
