import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import ts from "typescript";
import { describe, expect, test } from "vitest";
import { repository } from "../support/project.js";

/** For each source folder: its folders and files, each with the others that it may import. */
const layers: Record<string, Record<string, string[]>> = {
  generator: {
    model: [],
    "paths.ts": [],
    "escapes.ts": ["model"],
    diagnostics: ["model"],
    validators: ["model", "escapes.ts"],
    catalog: ["model", "diagnostics", "validators"],
    emit: ["model", "escapes.ts", "validators"],
    config: ["model", "paths.ts", "diagnostics", "catalog", "emit"],
    output: ["model", "paths.ts", "diagnostics", "catalog", "emit", "config"],
    commands: [
      "model",
      "paths.ts",
      "escapes.ts",
      "diagnostics",
      "validators",
      "catalog",
      "emit",
      "config",
      "output",
    ],
    cli: ["model", "paths.ts", "diagnostics", "catalog", "config", "output", "commands"],
    "index.ts": ["model", "diagnostics", "emit", "commands"],
  },
  runtime: {
    contract: [],
    validation: ["contract"],
    proxy: ["contract"],
    dispatch: ["contract", "validation"],
    stores: ["contract", "validation"],
    search: ["contract"],
    tasks: ["contract", "dispatch", "stores"],
    tracing: ["contract", "dispatch", "host"],
    host: ["contract", "validation", "proxy", "dispatch", "stores", "search", "tasks"],
    features: ["contract", "validation", "dispatch", "tasks", "host"],
    transports: ["contract", "validation", "proxy", "dispatch", "host"],
    monitor: ["contract", "dispatch", "tasks", "host", "transports"],
    consent: ["contract", "host", "transports"],
    uploads: ["contract", "dispatch", "host", "transports", "consent"],
    "plugin-catalogs": [
      "contract",
      "validation",
      "proxy",
      "dispatch",
      "search",
      "host",
      "features",
      "transports",
    ],
    tenants: ["contract", "validation", "stores", "tasks", "host"],
    console: [
      "contract",
      "validation",
      "dispatch",
      "tasks",
      "host",
      "transports",
      "consent",
      "uploads",
      "monitor",
    ],
    sandbox: ["contract", "validation", "proxy", "dispatch", "host", "transports"],
    testing: ["contract", "validation", "dispatch", "host", "plugin-catalogs", "sandbox"],
    "bridge.ts": ["transports"],
    "client.ts": ["contract", "validation", "proxy", "transports"],
    "console.ts": ["uploads", "console"],
    "features.ts": ["contract", "dispatch", "features"],
    "http.ts": ["transports"],
    "mcp.ts": ["transports"],
    "monitor.ts": ["monitor"],
    "node.ts": ["host", "transports"],
    "opentelemetry.ts": ["tracing"],
    "plugin-catalogs.ts": ["plugin-catalogs"],
    "postgres.ts": ["stores"],
    "runtime.ts": ["contract", "stores", "tasks", "host", "features"],
    "search.ts": ["contract", "search"],
    "sandbox.ts": ["transports", "sandbox"],
    "sqlite.ts": ["stores"],
    "tasks.ts": ["features"],
    "tenants.ts": ["tenants"],
    "testing.ts": ["testing"],
    "tools.ts": ["transports"],
    "uploads.ts": ["consent", "uploads"],
    "validators.ts": ["validation"],
    "webhook.ts": ["transports"],
  },
};

type Import = readonly [from: string, to: string];

/** Every import between the files of a folder: of values, of types and on demand. Paths are from that folder. */
function importsIn(root: string): Import[] {
  const files = readdirSync(join(repository, root), { recursive: true, encoding: "utf8" })
    .map((file) => file.replaceAll("\\", "/"))
    .filter((file) => /\.tsx?$/.test(file));
  return files.flatMap((file) =>
    ts
      .preProcessFile(readFileSync(join(repository, root, file), "utf8"))
      .importedFiles.filter(({ fileName }) => fileName.startsWith("."))
      .map(({ fileName }): Import => [
        file,
        posix.join(posix.dirname(file), fileName).replace(/\.js$/, ".ts"),
      ])
      .map(([from, to]): Import => [from, files.includes(`${to}x`) ? `${to}x` : to])
      .filter(([, to]) => files.includes(to)),
  );
}

/** An import counts between the two entries, files or folders, of the innermost folder that holds both its ends. */
function cyclesIn(imports: readonly Import[]): string[] {
  const edges = new Map<string, Set<string>>();
  for (const ends of imports) {
    const [from, to] = ends.map((path) => path.split("/"));
    const depth = from.findIndex((name, index) => name !== to[index]) + 1;
    const [a, b] = [from, to].map((names) => names.slice(0, depth).join("/"));
    edges.set(a, (edges.get(a) ?? new Set()).add(b));
  }
  const cycles: string[] = [];
  const done = new Set<string>();
  const visit = (entry: string, trail: string[]) => {
    if (trail.includes(entry)) cycles.push([...trail.slice(trail.indexOf(entry)), entry].join(" → "));
    else if (!done.has(entry)) for (const next of edges.get(entry) ?? []) visit(next, [...trail, entry]);
    done.add(entry);
  };
  for (const entry of edges.keys()) visit(entry, []);
  return cycles;
}

test("a cycle is found among files, and among folders whose files have none", () => {
  expect(
    cyclesIn([
      ["a/x.ts", "a/y.ts"],
      ["a/y.ts", "a/x.ts"],
    ]),
  ).toEqual(["a/x.ts → a/y.ts → a/x.ts"]);
  expect(
    cyclesIn([
      ["a/x.ts", "b/x.ts"],
      ["b/y.ts", "a/y.ts"],
    ]),
  ).toEqual(["a → b → a"]);
});

describe.each(Object.entries(layers))("%s/", (root, allowed) => {
  const imports = importsIn(root);
  const top = (path: string) => path.split("/")[0];

  test("imports run one way, as the table says", () => {
    expect(new Set(imports.flat().map(top))).toEqual(new Set(Object.keys(allowed)));
    expect(
      imports.filter(([from, to]) => top(from) !== top(to) && !allowed[top(from)].includes(top(to))),
    ).toEqual([]);
  });

  test("no files or folders import each other, however indirectly", () => {
    expect(cyclesIn(imports)).toEqual([]);
  });
});

test("add-ons reach the host only through its public types and the extension interface", () => {
  const core = /^(host|transports|sandbox|testing)\/|^\w+\.ts$/;
  const fromAddOns = importsIn("runtime").filter(([from, to]) => !core.test(from) && to.startsWith("host/"));
  const addOns = new Set(fromAddOns.map(([from]) => from.split("/")[0]));
  expect([...addOns]).toEqual(
    expect.arrayContaining(["console", "monitor", "uploads", "tracing", "features"]),
  );
  const isPrivate = ([from, to]: Import) =>
    !/^host\/(api\/|extension\.ts)/.test(to) &&
    // A feature may also be a strategy of the dispatcher, such as open hooks, and then has its types.
    !(from.startsWith("features/") && /^host\/(features\.ts|handlers\/)/.test(to));
  expect(fromAddOns.filter(isPrivate)).toEqual([]);
});

test("registered symbols are in one file", () => {
  const files = [...new Set(importsIn("runtime").flat())];
  const hasOne = (file) => readFileSync(join(repository, "runtime", file), "utf8").includes('Symbol.for("');
  expect(files.filter(hasOne)).toEqual(["contract/symbols.ts"]);
});

test("the mock and the scaffolds do not reach into the diff", () => {
  const intoDiff = importsIn("generator").filter(([, to]) => to.startsWith("commands/diff/"));
  expect(intoDiff.filter(([from]) => /^commands\/(?!diff\/|generate\.ts)/.test(from))).toEqual([]);
});
