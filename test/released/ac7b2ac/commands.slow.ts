import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { cliPath, createProject } from "../../support/project.js";
import { startNode } from "../child.js";

const fixture = (path) => readFileSync(new URL(`fixtures/${path}`, import.meta.url), "utf8");
const catalog = fixture("spec/hooks.yaml");

const small = `hookspec: 1
info: { name: small, version: 1.0.0 }
area: { name: shop }
hooks:
  order.get: { kind: call, description: Get an order., output: { const: a } }
  order.paid: { kind: action, description: An order was paid. }
`;
const firing = {
  "src/main.ts":
    'import type { Host } from "../made/server.js";\ndeclare const host: Host;\nhost.invoke("order.get");\n',
};
const tsconfig = { compilerOptions: { module: "NodeNext", lib: ["ES2022"], types: [] }, include: ["src"] };

/** Runs a command line in a new project that has these files. */
async function run(line, files = {}) {
  const project = createProject(files);
  const { code, stdout, stderr } = await project.cli(line.split(" "));
  return { ...project, code, stdout, stderr };
}

test.concurrent.for([
  ["generate -h", /^Usage: hookspec generate/],
  ["scaffold plugin --help", /^Usage: hookspec scaffold plugin/],
  ["--version", /^\d+\.\d+\.\d+/],
])("%s", async ([line, output]) => {
  expect(await run(line)).toMatchObject({ code: 0, stdout: expect.stringMatching(output) });
});

test.concurrent("init [dir]", async () => {
  const { code, exists } = await run("init shop");
  expect([code, exists("shop/package.json"), exists("shop/tsconfig.json")]).toEqual([0, true, true]);
});

test.concurrent("generate --no-cache --format json, with each key of the configuration", async () => {
  const { code, stdout, read, exists } = await run("generate --no-cache --format json", {
    ...firing,
    "hookspec.config.yaml": {
      spec: "api",
      out: "made",
      outputs: ["code", "openapi", "mcp", "docs", "site", "catalog"],
      importExtension: ".ts",
      templates: "templates",
      firedAt: true,
      tsconfig: "tsconfig.app.json",
      "x-owner": "shop",
    },
    "api/hooks.yaml": catalog,
    "templates/area.hbs": "Our own page.\n{{#each hooks}}\n{{code name}}\n{{> hook}}\n{{/each}}\n",
    "tsconfig.app.json": tsconfig,
    "outside.ts": firing["src/main.ts"].replace("../", "./"),
  });
  const { created, ...result } = JSON.parse(stdout);
  expect(result).toMatchObject({ ok: true, hooks: 25, updated: [], removed: [], unchanged: [] });
  expect(created).toEqual(
    expect.arrayContaining([
      "types.ts",
      "client.ts",
      "server.ts",
      "openapi.json",
      "mcp.json",
      "mcp.portable.json",
      "catalog.json",
      "docs/README.md",
      "docs/schemas.md",
      "docs/index.html",
    ]),
  );
  expect([code, exists("node_modules/.cache")]).toEqual([0, false]);
  expect(read("made/server.ts")).toContain('"./client.ts"');
  expect(read("made/docs/shop.md")).toMatch(/Our own page\.[^]*src\/main\.ts/);
  expect(read("made/docs/shop.md")).not.toContain("outside.ts");
});

test.concurrent("generate [spec] --out --check --format github", async () => {
  const { code, stdout, exists } = await run("generate hooks.yaml --out made --check --format github", {
    "hooks.yaml": small,
    "hookspec.config.yaml": "outputs: [openapi]\nimportExtension: .js\n",
  });
  expect([code, exists("made")]).toEqual([1, false]);
  expect(stdout).toMatch(/^::error .*made\/openapi\.json/m);
  expect(stdout).not.toContain("server.ts");
});

test("generate --watch", async () => {
  const project = createProject({
    "spec/hooks.yaml": small,
    "hookspec.config.yaml": "outputs: [code]\nimportExtension: none\n",
  });
  const { nextJson } = startNode(project, [cliPath, "generate", "--watch", "--format", "json"]);
  expect(await nextJson()).toMatchObject({ ok: true, hooks: 2 });
  expect(project.read("generated/server.ts")).toContain('"./client"');
  project.write({ "spec/more.yaml": "hooks: { order.seen: { kind: action, description: Seen. } }" });
  await expect.poll(nextJson, { timeout: 40_000 }).toMatchObject({ ok: true, hooks: 3 });
});

test.concurrent("lint [spec] --format", async () => {
  const { code, stderr } = await run("lint hooks.yaml --format text", { "hooks.yaml": `${small}hoks: {}\n` });
  expect(code).toBe(1);
  expect(stderr).toContain("hooks.yaml:7:1: error unknown-key");
});

test.concurrent.for(["openapi", "mcp"])("import %s --out --format", async (kind) => {
  const { stdout, exists } = await run(`import ${kind} source.json --out made --format json`, {
    "source.json": fixture(`generated/${kind}.json`),
  });
  expect(JSON.parse(stdout)).toMatchObject({ ok: true });
  expect(exists("made/catalog.yaml")).toBe(true);
});

test.concurrent("scaffold handlers --spec --out", async () => {
  const { code, read } = await run("scaffold handlers handlers.ts --spec hooks.yaml --out made", {
    "hooks.yaml": small,
  });
  expect(code).toBe(0);
  expect(read("handlers.ts")).toMatch(/\.\/made\/server\.js[^]*"order\.get"/);
});

test.concurrent("scaffold plugin --hooks --spec", async () => {
  const { code, read } = await run("scaffold plugin audit --hooks order.p*,order.get --spec hooks.yaml", {
    "hooks.yaml": small,
  });
  expect(code).toBe(0);
  expect(read("audit/src/plugin.ts")).toMatch(/calls: \["order\.get"\][^]*"order\.paid"/);
});

test.concurrent("diff <old> [new] --format markdown", async () => {
  const { code, stdout } = await run("diff catalog.json hooks.yaml --format markdown", {
    "catalog.json": fixture("generated/catalog.json"),
    "hooks.yaml": catalog.replace(/^ {2}mail\.send:.*\n/m, ""),
  });
  expect(code).toBe(1);
  expect(stdout).toMatch(/^#[^]*`mail\.send`/);
});

test.concurrent("usage [spec] --out --strict --format", async () => {
  const { code, stdout } = await run("usage hooks.yaml --out made --strict --format json", {
    ...firing,
    "hooks.yaml": small,
    "tsconfig.json": tsconfig,
  });
  expect(code).toBe(1);
  expect(JSON.parse(stdout).hooks[0]).toMatchObject({
    name: "order.get",
    fired: [{ file: "src/main.ts", line: 3 }],
  });
});

test("mock [spec] --port --format", async () => {
  const project = createProject({ "hooks.yaml": small });
  const { nextJson } = startNode(project, [cliPath, "mock", "hooks.yaml", "--port", "0", "--format", "json"]);
  const { url, mcpUrl } = await nextJson();
  expect(new URL(url).port).not.toBe("4000");
  expect(mcpUrl).toBe(`${url}/mcp`);
  const response = await fetch(`${url}/hooks/order.get`, { method: "POST" });
  expect(await response.json()).toEqual({ result: "a" });
});

test("mock --stdio --names", async () => {
  const project = createProject({ "spec/hooks.yaml": small });
  const mock = startNode(project, [cliPath, "mock", "--stdio", "--names", "portable"]);
  expect(await mock.callTool("order_get", {})).toEqual({
    tools: ["order_get"],
    result: { result: "a" },
    code: 0,
  });
});
