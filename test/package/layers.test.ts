import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { repository } from "../support/project.js";

// The target is 15 KB, and is missed: see docs/performance.md. This keeps the gap from growing.
test("hookspec/runtime is at most 19 KB, minified and gzipped, and needs no other package", async () => {
  const { outputFiles, metafile } = await build({
    absWorkingDir: repository,
    entryPoints: ["dist/runtime/runtime.js"],
    bundle: true,
    minify: true,
    format: "esm",
    write: false,
    metafile: true,
  });
  expect(gzipSync(outputFiles[0].contents).length).toBeLessThanOrEqual(19_000);
  expect(Object.keys(metafile.inputs).filter((path) => !path.startsWith("dist/runtime/"))).toEqual([]);
});

test("the runtime imports nothing of the generator, and knows no hook by name", () => {
  const { hooks } = JSON.parse(readFileSync(join(repository, "generated/catalog.json"), "utf8"));
  const forbidden = [
    ...hooks.filter(({ name, role }) => name !== role).map(({ name }) => `"${name}"`),
    "/generator/",
    "/generated/",
    ...["yaml", "ts-morph", "prettier", "handlebars"].map((name) => `"${name}"`),
  ];
  const files = readdirSync(join(repository, "runtime"), { recursive: true, encoding: "utf8" }).filter(
    (file) => file.endsWith(".ts"),
  );
  expect(files).toContain("runtime.ts");
  for (const file of files) {
    const source = readFileSync(join(repository, "runtime", file), "utf8");
    expect({ file, found: forbidden.filter((text) => source.includes(text)) }).toEqual({ file, found: [] });
  }
});
