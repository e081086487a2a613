import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { generatedProject, repository } from "../support/project.js";

/** A module's size as a user would ship it, and the files that it draws on. */
async function shipped(contents, plugins = []) {
  const { outputFiles, metafile } = await build({
    absWorkingDir: repository,
    stdin: { contents, resolveDir: repository },
    tsconfigRaw: {},
    bundle: true,
    minify: true,
    format: "esm",
    write: false,
    metafile: true,
    plugins,
  });
  const { inputs } = Object.values(metafile.outputs)[0];
  const files = Object.keys(inputs).filter((path) => inputs[path].bytesInOutput > 0);
  return { bytes: gzipSync(outputFiles[0].contents).length, files };
}

/** Leaves out what is imported on demand, as a bundler that splits code does. */
const onDemand = {
  name: "on-demand",
  setup: (bundler) =>
    bundler.onResolve({ filter: /./ }, ({ kind }) =>
      kind === "dynamic-import" ? { external: true } : undefined,
    ),
};

test("the smallest real host starts with at most 31 KB, minified and gzipped, and with no other package", async () => {
  const name = { type: "object", required: ["name"], properties: { name: { type: "string" } } };
  const hooks = {
    "people.greet": { kind: "call", description: "Greet someone.", input: name, output: name },
  };
  const project = await generatedProject({ hookspec: 1, info: { name: "least", version: "1.0.0" }, hooks });
  const entry = `export { createHost } from ${JSON.stringify(project.path("generated/server.ts"))};`;
  expect((await shipped(entry)).bytes).toBeLessThanOrEqual(45_000);
  const { bytes, files } = await shipped(entry, [onDemand]);
  expect(bytes).toBeLessThanOrEqual(31_000);
  expect(files).toContain("dist/runtime/host/host.js");
  expect(
    files.filter((path) =>
      /node_modules|dist\/runtime\/(console|sandbox|search|tasks|transports)\//.test(path),
    ),
  ).toEqual([]);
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
