import { isDeepStrictEqual } from "node:util";
import { beforeAll, describe, expect, it } from "vitest";
import { crateName, libraryName, namesOf } from "../../../generator/emit/rust/names.js";
import { createProject } from "../../support/project.js";
import * as corpora from "../corpora.js";
import { cargo, describeWithCargo, fixture, packageFiles } from "./cargo.js";
import { shapesCatalog } from "./catalogs.js";

const { testData } = corpora;
if (!testData)
  process.stderr.write(
    "Skipping the JSON Schema suite and GitHub's tools in Rust: TEST_DATA names no folder.\n",
  );

/** How to make each corpus, and the fewest values that it must have. */
const sources = {
  reference: { make: corpora.referenceCorpus, values: 150 },
  awkward: { make: corpora.awkwardCorpus, values: 200 },
  shapes: { make: (folder) => corpora.corpusOf(folder, shapesCatalog), values: 20 },
  random: { make: (folder) => corpora.randomCorpus(folder), values: 1000 },
  ...(testData && {
    suite: { make: (folder) => corpora.suiteCorpus(folder, testData), values: 500 },
    github: { make: (folder) => corpora.githubCorpus(folder, testData), values: 0 },
  }),
};

/** The two kinds of valid value that the types refuse, as the manual says. */
function isBeyondRust({ hook, value }) {
  return hook === "values.numbers" ? value.integer >= 2 ** 63 : /\\ud[89a-f]/.test(JSON.stringify(value));
}

describeWithCargo("the generated crate", () => {
  describe.each(Object.entries(sources))("of the %s catalog", (name, { make, values }) => {
    const project = createProject();
    const crate = project.path("generated/rust");
    let corpus;
    beforeAll(async () => {
      corpus = await make(project.path("catalog"));
      const { ok, diagnostics } = await project.generate({ spec: corpus.spec, outputs: ["rust"] });
      if (!ok) throw new Error(JSON.stringify(diagnostics));
    });

    it("passes rustfmt and Clippy", async () => {
      expect(await cargo("fmt --check", crate)).toBe("");
      expect(await cargo("clippy --quiet -- -D warnings", crate)).toBe("");
    });

    it.runIf(name === "github")("has a type for each of the 117 tools", () => {
      expect(project.read("generated/rust/src/hooks.rs").match(/^impl Hook /gm)).toHaveLength(117);
    });

    it.runIf(name === "awkward")("has docs in which the catalog's prose stays text", async () => {
      await cargo("doc --quiet --no-deps", crate);
      const tests = await cargo("test --quiet --doc --no-default-features -- --list", crate);
      expect(tests).not.toContain(": test");
    });

    it.runIf(values > 0)("gives back every value unchanged, as a dependency of a new crate", async () => {
      const { model, cases } = corpus;
      const typeOf = ({ hook, part }) => namesOf(model).hooks.get(hook)[part];
      const types = [...new Set<string>(cases.map(typeOf))];
      project.write({
        ...packageFiles(`round-trip-${name}`, [
          `${crateName(model)} = { path = "generated/rust", default-features = false }`,
          'serde = "1"',
          'serde_json = "1"',
        ]),
        "src/main.rs": fixture("round_trip.rs"),
        "src/types.in": `[${types.map((type) => `through::<${libraryName(model)}::types::${type}>`).join()}]`,
      });
      if (name === "shapes") {
        await cargo("fmt --check", project.root);
        await cargo("clippy --quiet -- -D warnings", project.root);
      }
      const input = cases
        .map((each) => `${JSON.stringify([types.indexOf(typeOf(each)), each.value])}\n`)
        .join("");
      const lines = (await cargo("run --quiet", project.root, { input })).trimEnd().split("\n");

      expect(cases.length).toBeGreaterThanOrEqual(values);
      expect(lines).toHaveLength(cases.length);
      const wrong = cases
        .map((each, index) => ({ ...each, got: JSON.parse(lines[index]) }))
        .filter((each) =>
          isBeyondRust(each)
            ? each.got.error === undefined
            : !isDeepStrictEqual(each.got, JSON.parse(JSON.stringify({ value: each.value }))),
        );
      expect(wrong.slice(0, 10)).toEqual([]);
      const refused = cases.filter(isBeyondRust).length;
      process.stderr.write(
        `${name}: ${cases.length - refused} values came back, and ${refused} were refused.\n`,
      );
    });
  });
});
