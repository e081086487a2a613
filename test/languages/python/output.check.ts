import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { parse } from "yaml";
import { layOut } from "../../../generator/emit/python/layout.js";
import { packageName } from "../../../generator/emit/python/names.js";
import { typeText } from "../../../generator/emit/python/types/type-code.js";
import { probeCatalog } from "../../guests/probe.js";
import { catalog as servicesCatalog } from "../../services/project.js";
import { createProject, generatedProject, repository } from "../../support/project.js";
import {
  awkwardCorpus,
  type Corpus,
  corpusOf,
  githubCorpus,
  randomCorpus,
  referenceCorpus,
  suiteCorpus,
  testData,
} from "../corpora.js";
import { lengthsCatalog, shapesCatalog } from "../rust/catalogs.js";
import { basePython, pythonIn } from "./interpreter.js";
import { clean, describeWithPython, here, lint, runPython } from "./support.js";

const corpora = {
  "the reference catalog": referenceCorpus,
  "awkward names": awkwardCorpus,
  "recursive and overlapping shapes": (folder) => corpusOf(folder, shapesCatalog),
  services: (folder) => corpusOf(folder, parse(servicesCatalog)),
  "random schemas": (folder) => randomCorpus(folder),
  ...(testData && {
    "the JSON Schema suite": (folder) => suiteCorpus(folder, testData!),
    "GitHub's tools": (folder) => githubCorpus(folder, testData!),
  }),
};
if (!testData)
  process.stderr.write("Skipping the JSON Schema suite and GitHub's tools: TEST_DATA names no folder.\n");

async function generated(corpusIn) {
  const project = createProject();
  const corpus: Corpus = await corpusIn(project.path("catalog"));
  const { ok } = await project.generate({ spec: corpus.spec, outputs: ["python"] });
  expect(ok).toBe(true);
  return { ...corpus, project, folder: project.path("generated/python") };
}

/** The cases, each with the value that came back in place of its own. */
async function roundTrips({ model, cases }: Corpus, cwd: string, options: object) {
  const hooks = new Map(layOut(model).hooks.map((typed) => [typed.hook.name, typed]));
  const lines = cases.map(({ hook, part, value }) => {
    const { input, output } = hooks.get(hook)!;
    return `${JSON.stringify([typeText(part === "input" ? input!.type : output), value])}\n`;
  });
  const printed = await runPython([here("fixtures/round_trip.py"), packageName(model)], cwd, {
    ...options,
    input: lines.join(""),
  });
  return printed
    .split("\n")
    .filter(Boolean)
    .map((line, index) => ({ ...cases[index], ...JSON.parse(line) }));
}

describeWithPython("the Python output", () => {
  it.each(Object.entries(corpora))("of %s is clean, and gives every value back", async (title, corpusIn) => {
    const { folder, ...corpus } = await generated(corpusIn);
    expect(await lint(folder)).toMatch(clean);
    expect(await roundTrips(corpus, folder, { env: { PYTHONPATH: folder } })).toEqual(corpus.cases);
    console.log(`${title}: ${corpus.model.hooks.length} hooks, ${corpus.cases.length} values`);
  });

  it("is laid out as ruff would, for names of every length", async () => {
    const { folder } = await generated((at) => corpusOf(at, lengthsCatalog()));
    expect(await runPython(["-m", "ruff", "format", "--no-cache", "--check"], folder)).toMatch(
      /^\d{4} files already/,
    );
  });

  it("installs into a fresh virtual environment, and works on the oldest dependencies that it allows", async () => {
    const { folder, project, ...corpus } = await generated(awkwardCorpus);
    const oldest = [
      ...readFileSync(`${folder}/pyproject.toml`, "utf8").matchAll(/^ {2}"([\w-]+)>=([\d.]+)/gm),
    ];
    expect(oldest).toHaveLength(4);
    await runPython(["-m", "venv", "venv"], project.root, { program: basePython });
    const program = pythonIn(project.path("venv"));
    await runPython(
      ["-m", "pip", "install", folder, ...oldest.map(([, name, version]) => `${name}==${version}`)],
      project.root,
      { program },
    );
    project.remove("generated");

    expect(await roundTrips(corpus, project.root, { program })).toEqual(corpus.cases);
    const script = `import importlib.resources, ${packageName(corpus.model)} as package
package.Plugin().asgi(secret="whsec_YQ==")
print(importlib.resources.files(package).joinpath("py.typed").is_file())`;
    expect((await runPython(["-c", script], project.root, { program })).trim()).toBe("True");
  });

  it("types a plugin, and catches its mistakes", async () => {
    const project = await generatedProject(probeCatalog, { outputs: ["python"] });
    const env = { MYPYPATH: project.path("generated/python") };
    expect(await lint(here("fixtures"), ["probe.py", "mistakes.py"], env)).toMatch(clean);
  });

  it("types the demo's plugin", async () => {
    const { folder } = await generated(referenceCorpus);
    expect(await lint(repository, ["examples/plugins/shipping.py"], { MYPYPATH: folder })).toMatch(clean);
  });

  it.each(Object.entries(corpora).slice(0, 2))(
    "is scaffolded for every hook of %s, with tests that pass",
    async (_, corpusIn) => {
      const project = createProject();
      const { spec } = await corpusIn(project.path("catalog"));
      const made = await project.cli([
        "scaffold",
        "plugin",
        "email",
        "--language",
        "python",
        "--hooks",
        "*",
        "--spec",
        spec,
      ]);
      expect(made).toMatchObject({ code: 0 });
      const folder = project.path("email");
      expect(await lint(folder, ["src", "tests"], { MYPYPATH: "generated/python" })).toMatch(clean);
      expect(await runPython(["-m", "pytest", "-q"], folder)).toMatch(/^\d\d passed in/m);
    },
  );
});
