// Holds generated code to what docs/outputs.md promises under "Compilers and linters".
import { appendFileSync, cpSync, existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { awkwardCatalog, catalogOf } from "../../emit/awkward-catalog.js";
import { awkwardLanguageCatalog } from "../../languages/awkward-catalog.js";
import { repository } from "../../package/tutorial.js";

const catalogs = {
  awkward: awkwardCatalog,
  names: awkwardLanguageCatalog,
  empty: catalogOf({}),
  single: catalogOf({ "posts.ping": {} }),
};

const compilerOptions = {
  target: "ES2023",
  module: "NodeNext",
  types: [],
  strict: true,
  declaration: true,
  isolatedDeclarations: true,
  erasableSyntaxOnly: true,
  exactOptionalPropertyTypes: true,
  noUncheckedIndexedAccess: true,
  noPropertyAccessFromIndexSignature: true,
  noUnusedLocals: true,
  noUnusedParameters: true,
  verbatimModuleSyntax: true,
  rootDir: ".",
  outDir: "out",
};

const eslintConfig = `import js from "@eslint/js";
import ts from "typescript-eslint";
export default [js.configs.recommended, ...ts.configs.recommended];`;

export function describeStrictTooling(projectOf, settings: string, runtime: string) {
  describe("strict tooling", () => {
    const project = projectOf({
      ...Object.fromEntries(
        Object.entries(catalogs).map(([name, catalog]) => [`${name}/hooks.json`, catalog]),
      ),
      "biome.json": { formatter: { includes: ["**", "!generated/**/*.{json,md}"] } },
      "eslint.config.js": eslintConfig,
    });

    beforeAll(async () => {
      cpSync(join(repository, "spec"), project.path("reference"), { recursive: true });
      for (const name of [...Object.keys(catalogs), "reference"]) {
        const outputs = name === "reference" ? "code, schemas, openapi, mcp, docs, site, catalog" : "schemas";
        const config = `spec: ${name}\nout: generated/${name}\noutputs: [${outputs}]\nruntime: ${runtime}\n${settings}`;
        writeFileSync(project.path("hookspec.config.yaml"), config);
        const { code, output } = await project.run("hookspec", "generate");
        if (code !== 0) throw new Error(output);
      }
    }, 600_000);

    const check = (tool: string, folder: string) => {
      if (tool === "biome") return project.run(tool, "check", "--error-on-warnings", folder);
      if (tool === "eslint") return project.run(tool, "--max-warnings=0", folder);
      writeFileSync(project.path("tsconfig.json"), JSON.stringify({ compilerOptions, include: [folder] }));
      return project.run(tool);
    };

    describe.each(["tsc", "biome", "eslint"])("%s", { timeout: 300_000 }, (tool) => {
      test("finds nothing", async () => {
        expect(await check(tool, "generated")).toEqual({
          code: 0,
          output: expect.stringMatching(/^(Checked \d+ files in \w+\. No fixes applied\.\n)?$/),
        });
      });

      test("would find a mistake among the types", async () => {
        cpSync(project.path("generated/single"), project.path("spoilt"), { recursive: true });
        const file = existsSync(project.path("spoilt/types.ts")) ? "spoilt/types.ts" : "spoilt/types.d.ts";
        appendFileSync(project.path(file), "export type Wrong = [any, Missing];\n");
        const { code, output } = await check(tool, "spoilt");
        expect(code).not.toBe(0);
        expect(output).toContain(file);
      });
    });
  });
}
