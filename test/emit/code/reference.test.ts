import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { beforeAll, describe, expect, it } from "vitest";
import { createProject, repository } from "../../support/project.js";

const fixture = (name) => readFileSync(join(import.meta.dirname, "fixtures", name), "utf8");
const project = createProject({ "usage.ts": fixture("usage.ts.txt") });
let calls, server, client, errors;

beforeAll(async () => {
  await project.generate({ spec: join(repository, "spec"), outputs: ["code", "catalog"] });
  calls = JSON.parse(project.read("generated/catalog.json")).hooks.filter(({ kind }) => kind === "call");
  server = await project.import("generated/server.ts");
  client = await project.import("generated/client.ts");
  const fussy = {
    noUnusedLocals: true,
    noUnusedParameters: true,
    erasableSyntaxOnly: true,
    declaration: true,
  };
  errors = await project.tsc({ ...fussy, lib: ["ES2022"], types: ["node"], noEmit: false, outDir: "built" });
  project.write({ "run.js": fixture("run.js.txt") });
});

const methodOf = (proxy, name) => name.split(/[.:]/).reduce((node, segment) => node[segment], proxy);

describe("the code of the reference catalog", () => {
  it("compiles for Node without the DOM, where a wrong name, input, result or capability does not", () => {
    expect(errors).toEqual([]);
  });

  it("compiles for a bundler without Node's types", async () => {
    const bundler = { module: "Preserve", moduleResolution: "Bundler", isolatedModules: true };
    expect(await project.tsc(bundler)).toEqual([]);
  });

  it("runs where code may not be made from strings", async () => {
    const { stdout, stderr } = await project.node(["--disallow-code-generation-from-strings", "run.js"]);
    expect(stderr).toBe("");
    expect(JSON.parse(stdout)).toEqual({
      result: { path: "a.md" },
      issues: [{ path: "/path", message: "must be a string" }],
      tools: calls.filter(({ mcp }) => mcp).length,
    });
  });

  it("takes every call's example through client, host and handler and back", async () => {
    const received = new Map();
    const handlers = calls.map(({ name, examples: [example] }) => [
      name,
      (input) => (received.set(name, input), example.output),
    ]);
    const host = await server.createHost({ handlers: Object.fromEntries(handlers) });
    const proxy = client.createHooksProxy({ invoke: (name, params) => host.invoke(name, params) });

    expect(calls).toHaveLength(38);
    for (const { name, examples } of calls) {
      expect(await methodOf(proxy, name)(examples[0].input)).toEqual(examples[0].output);
      expect(received.get(name) ?? {}).toEqual(examples[0].input ?? {});
    }
    await host.close();
  });

  it("refuses a wrong field of any call with that field's path", async () => {
    const host = await server.createHost({ handlers: server.unimplemented });
    for (const { name, examples } of calls) {
      for (const field of Object.keys(examples[0].input ?? {})) {
        const error = await methodOf(
          host.client(),
          name,
        )({ ...examples[0].input, [field]: [[]] }).catch((e) => e);
        expect(error).toMatchObject({ code: "InvalidParams", hook: name });
        expect(error.issues[0].path).toMatch(new RegExp(`^/${field}(/|$)`));
      }
    }
    await host.close();
  });

  it("has a stub for each call and for nothing else", async () => {
    expect(Object.keys(server.unimplemented)).toEqual(calls.map(({ name }) => name));
    const host = await server.createHost({ handlers: server.unimplemented });
    await expect(host.client().browser.list()).rejects.toMatchObject({ code: "NotImplemented" });
    await host.close();
  });

  it("gives a client that is under 3.5 KB with its HTTP transport, and holds no validator or server", async () => {
    const contents = `export { createHooksProxy } from "./generated/client.ts";
      export { httpTransport } from "hookspec/client";`;
    const stdin = { contents, resolveDir: project.root };
    const bundle = await build({
      stdin,
      bundle: true,
      minify: true,
      format: "esm",
      write: false,
      metafile: true,
    });
    const generated = Object.keys(bundle.metafile.inputs).filter((path) =>
      /generated\/|validators|host\//.test(path),
    );
    expect(generated).toEqual([expect.stringMatching(/generated\/client\.ts$/)]);
    expect(gzipSync(bundle.outputFiles[0].contents).length).toBeLessThanOrEqual(3500);
  });

  it("imports nothing but hookspec and itself, and never says any", () => {
    const sources = Object.entries(project.snapshot("generated")).filter(([path]) => path.endsWith(".ts"));
    const code = sources.map(([, text]) => text.replace(/\/\*\*.*?\*\//gs, "")).join("\n");
    const specifiers = [...code.matchAll(/(?:\bfrom |\bimport\(|\brequire\()"([^"]+)"/g)].map(
      ([, from]) => from,
    );
    expect(specifiers).toContain("hookspec/validators");
    expect(specifiers.filter((from) => !/^(\.\.?|hookspec)\//.test(from))).toEqual([]);
    expect(code.replace(/"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'/g, "")).not.toMatch(/\bany\b/);
  });
});
