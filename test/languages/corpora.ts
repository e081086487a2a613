// The catalogs that every language's output is tried on, each with values that must come back unchanged from its types.
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import fc from "fast-check";
import { importMcp, type Model } from "hookspec";
import { loadCatalog, parseCatalog } from "../../generator/catalog/load.js";
import { valueChecker } from "../../generator/catalog/resolve/value-checker.js";
import { schemasByName } from "../../generator/model/schema/references.js";
import { coreGroups } from "../conformance/suite.js";
import { catalogOf } from "../emit/awkward-catalog.js";
import { sample, schema, text, value } from "../schema/random-schemas.js";
import { awkwardLanguageCatalog } from "./awkward-catalog.js";

/** A valid value of a hook's `input` schema, or of its `output` schema (for a collect, one item). */
export interface RoundTrip {
  hook: string;
  part: "input" | "output";
  value: unknown;
}

export interface Corpus {
  /** The absolute path to give `generate` as `spec`. */
  spec: string;
  model: Model;
  cases: RoundTrip[];
}

const repository = fileURLToPath(new URL("../..", import.meta.url));

/** The folder of public test data that TEST_DATA names, if it exists. */
export const testData = [resolve(repository, process.env["TEST_DATA"] ?? "../shared/data")].find(existsSync);

/** The reference catalog, with its examples. */
export const referenceCorpus = () => corpusAt(join(repository, "spec"));

/** Awkward names, texts and values. This and the others write their catalog into `folder`. */
export const awkwardCorpus = (folder: string) => corpusAt(written(folder, awkwardLanguageCatalog));

/** Any catalog, with its examples. */
export const corpusOf = (folder: string, catalog: object) => corpusAt(written(folder, catalog));

/** The core of the JSON Schema Test Suite, with its valid instances. It leaves out the schemas that no catalog may have. */
export async function suiteCorpus(folder: string, data: string): Promise<Corpus> {
  const hooks = {};
  const cases: RoundTrip[] = [];
  for (const [index, group] of coreGroups(join(data, "json-schema-suite")).entries()) {
    const hook = `${group.file.replace(".json", "")}.case${index}`;
    const entry = { description: group.description, input: group.schema };
    const content = JSON.stringify(catalogOf({ [hook]: entry }));
    if (!(await parseCatalog([{ file: "hooks.json", content }])).model) continue;
    hooks[hook] = entry;
    for (const test of group.tests) if (test.valid) cases.push({ hook, part: "input", value: test.data });
  }
  const info = { name: "suite", version: "1.0.0" };
  return { ...(await corpusAt(written(folder, catalogOf(hooks, { info })))), cases };
}

/** Random schemas and descriptions, with the random values that fit them. SEED varies them. */
export async function randomCorpus(folder: string, count = 120): Promise<Corpus> {
  const names = ["Item", "item", "a-b", "a_b", "404", "None", "Self", "Vec", "list", "Node", "Tree", "Leaf"];
  const schemas = Object.fromEntries(
    names.map((name, index) => [name, sample(schema(names.slice(0, index), names, 2), 1, index)[0]]),
  );
  // Few random schemas say that their value is an object, and those are the ones that become classes.
  const any = schema(names, names);
  const objects = any.map((each) => ({ ...(typeof each === "object" && each), type: "object" }));
  const hooks = sample(fc.tuple(text, fc.oneof(any, objects)), count).map(([description, input], index) => [
    `area${index % 7}.case${index}`,
    { description: `A${description}Z`, input },
  ]);
  const info = { name: "random", version: "1.0.0" };
  const corpus = await corpusAt(written(folder, catalogOf(Object.fromEntries(hooks), { info, schemas })));

  const tagged = fc
    .tuple(fc.constantFrom("a", "b", 1), value, value)
    .map(([kind, a, b]) => (a === null ? { kind } : { kind, a, b }));
  const values = new Map(
    [...sample(value, 300), ...sample(tagged, 40)].map((each) => [JSON.stringify(each), each]),
  );
  const issuesIn = valueChecker(schemasByName(corpus.model));
  for (const { name, input = true } of corpus.model.hooks) {
    for (const each of values.values())
      if ((await issuesIn(input, each)).length === 0)
        corpus.cases.push({ hook: name, part: "input", value: each });
  }
  return corpus;
}

/** An import of the tools of GitHub's MCP server. It has no values. */
export async function githubCorpus(folder: string, data: string): Promise<Corpus> {
  mkdirSync(folder, { recursive: true });
  const { ok, diagnostics } = await importMcp({
    cwd: folder,
    file: join(data, "mcp-tools/github.json"),
    out: "spec",
  });
  if (!ok) throw new Error(diagnostics.map(({ message }) => message).join("\n"));
  return corpusAt(join(folder, "spec"));
}

function written(folder: string, catalog: object): string {
  mkdirSync(folder, { recursive: true });
  const file = join(folder, "hooks.json");
  writeFileSync(file, JSON.stringify(catalog));
  return file;
}

async function corpusAt(spec: string): Promise<Corpus> {
  const { model, diagnostics } = await loadCatalog(spec);
  if (!model) throw new Error(diagnostics.map(({ code, message }) => `${code}: ${message}`).join("\n"));
  const cases = model.hooks.flatMap(({ name: hook, kind, examples, ...schemas }) =>
    examples.flatMap(({ input, output }): RoundTrip[] => {
      const outputs = output === undefined ? [] : kind === "collect" ? (output as unknown[]) : [output];
      return [
        ...(input === undefined || schemas.input === undefined
          ? []
          : [{ hook, part: "input", value: input } as const]),
        ...(schemas.output === undefined
          ? []
          : outputs.map((each) => ({ hook, part: "output", value: each }) as const)),
      ];
    }),
  );
  return { spec, model, cases };
}
