// npm run check:openapi-clients: makes clients from openapi.json with two other tools, and looks for every field in them.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { describe, expect, it } from "vitest";
import { groupBy } from "../../../generator/model/json.js";
import { awkwardLanguageCatalog } from "../../languages/awkward-catalog.js";
import { basePython, pythonIn } from "../../languages/python/interpreter.js";
import { runPython } from "../../languages/python/support.js";
import { createProject, repository } from "../../support/project.js";
import { awkwardCatalog } from "../awkward-catalog.js";
import { extendingCatalog } from "./extending-catalog.js";

const tools = join(repository, ".scratch/openapi-python-client");
const program = pythonIn(tools);
if (!existsSync(program)) execFileSync(basePython, ["-m", "venv", tools]);
execFileSync(program, [
  "-m",
  "pip",
  "install",
  "--quiet",
  "--disable-pip-version-check",
  "openapi-python-client==0.29.1",
]);

/** These have fields, or schemas, whose names are the same in Python. The tool says so, and leaves them out. */
const clashingInPython = ["names.required", "names.optional", "names.types"];

/** What one field may hold, given the things that its object may be. Nothing if none of them has that field. */
type Step<Node> = (nodes: Node[], key: string) => Node[] | undefined;

/** The path of each field of a schema that a client lacks. It looks through lists, maps and unions. */
function missing<Node>(
  schemas: object[],
  named: Map<string, object>,
  nodes: Node[],
  step: Step<Node>,
  path: string,
  depth = 0,
): string[] {
  const parts = new Set<Record<string, never>>(schemas as never[]);
  for (const { $ref, allOf, anyOf, oneOf, items } of parts)
    for (const part of [named.get($ref), allOf, anyOf, oneOf, items].flat())
      if (typeof part === "object") parts.add(part);
  const fields = groupBy(
    [...parts].flatMap((part) => Object.entries(part.properties ?? {})),
    ([key]) => key,
  );
  return [...fields].flatMap(([key, declared]) => {
    const inner = declared.map(([, schema]) => schema as object);
    if (inner.every((schema) => !schema)) return [];
    const next = step(nodes, key);
    if (!next) return `${path}.${key}`;
    return depth < 4 ? missing(inner, named, next, step, `${path}.${key}`, depth + 1) : [];
  });
}

describe.each(
  Object.entries({
    reference: undefined,
    awkward: awkwardCatalog,
    "awkward names": awkwardLanguageCatalog,
    extending: extendingCatalog,
  }),
)("the %s catalog", async (_, catalog) => {
  const project = createProject(catalog && { "spec/hooks.json": catalog });
  await project.generate({ spec: catalog ? "spec" : `${repository}spec`, outputs: ["openapi", "catalog"] });
  const { hooks, schemas } = JSON.parse(project.read("generated/catalog.json"));
  const { paths, webhooks = {}, components } = JSON.parse(project.read("generated/openapi.json"));
  const named = new Map<string, object>(schemas.map(({ name, schema }) => [name, schema]));
  const routed = hooks.filter(({ name }) => paths[`/hooks/${name}`]);
  const givesOutput = ({ output, cancellable }) => output !== undefined && !cancellable;

  it("keeps every field in openapi-typescript", async () => {
    const cli = join(repository, "node_modules/openapi-typescript/bin/cli.js");
    expect(await project.node([cli, "generated/openapi.json", "-o", "api.ts"])).toMatchObject({ code: 0 });
    const compiled = ts.createProgram([project.path("api.ts")], { strict: true, types: [] });
    const checker = compiled.getTypeChecker();
    const exported = checker.getExportsOfModule(
      checker.getSymbolAtLocation(compiled.getSourceFile(project.path("api.ts"))!)!,
    );
    const step: Step<ts.Type> = (types, key) => {
      const all = new Set(types);
      for (const type of all) {
        const item = type.getNumberIndexType();
        for (const each of type.isUnion() ? type.types : item ? [item] : []) all.add(each);
      }
      const found = [...all].flatMap((type) => type.getProperties().filter(({ name }) => name === key));
      return found.length > 0 ? found.map((field) => checker.getTypeOfSymbol(field)) : undefined;
    };
    const at = (root: string, ...keys: string[]) =>
      keys.reduce(
        (types, key) => step(types, key) ?? [],
        [checker.getDeclaredTypeOfSymbol(exported.find(({ name }) => name === root)!)],
      );
    const [body, answer] = [
      ["post", "requestBody"],
      ["post", "responses", "200"],
    ].map((keys) => [...keys, "content", "application/json"]);
    const roots = [
      ...routed.map(({ name, input }) => [name, input, at("paths", `/hooks/${name}`, ...body)]),
      ...routed
        .filter(givesOutput)
        .map(({ name, output }) => [
          `${name} result`,
          output,
          at("paths", `/hooks/${name}`, ...answer, "result"),
        ]),
      ...hooks
        .filter(({ name }) => Object.hasOwn(webhooks, name))
        .map(({ name, input }) => [`on ${name}`, input, at("webhooks", name, ...body, "params")]),
      ...[...named]
        .filter(([name]) => Object.hasOwn(components.schemas, name))
        .map(([name, schema]) => [name, schema, at("components", "schemas", name)]),
    ];
    expect(roots.length).toBeGreaterThan(10);
    expect(
      roots.flatMap(([title, schema = {}, types]) => missing([schema], named, types, step, title)),
    ).toEqual([]);
  });

  it("keeps every field in openapi-python-client", async () => {
    project.write({ "settings.json": { post_hooks: [], literal_enums: true } });
    const flags =
      "generate --path generated/openapi.json --output-path client --meta none --config settings.json";
    await runPython(["-m", "openapi_python_client", ...flags.split(" ")], project.root, {
      program,
    });
    const script = join(repository, "test/emit/openapi/client_fields.py");
    const { classes, operations } = JSON.parse(
      await runPython([script, "client"], project.root, { program }),
    );
    const step: Step<string> = (names, key) => {
      const found = names.filter((name) => Object.hasOwn(classes, name) && Object.hasOwn(classes[name], key));
      return found.length > 0 ? found.flatMap((name) => classes[name][key]) : undefined;
    };
    const operationOf = (name) => operations[`/hooks/${name}`] ?? { body: [], response: [] };
    const possible = routed.filter(({ name }) => !clashingInPython.includes(name));
    const roots = [
      ...possible.map(({ name, input }) => [name, input, operationOf(name).body]),
      ...possible
        .filter(givesOutput)
        .map(({ name, output }) => [
          `${name} result`,
          output,
          step(operationOf(name).response, "result") ?? [],
        ]),
      ...[...named]
        .filter(([name]) => Object.hasOwn(classes, name))
        .map(([name, schema]) => [name, schema, [name]]),
    ];
    expect(roots.length).toBeGreaterThan(10);
    expect(
      roots.flatMap(([title, schema = {}, names]) => missing([schema], named, names, step, title)),
    ).toEqual([]);
  });
});
