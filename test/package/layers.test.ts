import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { repository } from "../support/project.js";

/** A module's size as a user would ship it, and the files that it draws on. */
async function shipped(contents) {
  const { outputFiles, metafile } = await build({
    absWorkingDir: repository,
    stdin: { contents, resolveDir: repository },
    tsconfigRaw: {},
    bundle: true,
    minify: true,
    format: "esm",
    write: false,
    metafile: true,
  });
  return { bytes: gzipSync(outputFiles[0].contents).length, files: Object.keys(metafile.inputs) };
}

test("hookspec/runtime is at most 15 KB, minified and gzipped, and needs no other package", async () => {
  const { bytes, files } = await shipped('export * from "hookspec/runtime";');
  expect(bytes).toBeLessThanOrEqual(15_000);
  expect(files.filter((path) => !path.startsWith("dist/runtime/"))).toEqual(["<stdin>"]);
});

// So that the budget above cannot be kept by moving code to where every host loads it anyway.
test("with the validators' own code it is at most 17.5 KB, and with every feature too, 20.5 KB", async () => {
  const least = 'export * from "hookspec/runtime"; export { SchemaValidator } from "hookspec/validators";';
  expect((await shipped(least)).bytes).toBeLessThanOrEqual(17_500);
  expect((await shipped(`${least} export * from "hookspec/features";`)).bytes).toBeLessThanOrEqual(20_500);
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
