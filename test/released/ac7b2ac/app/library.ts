// The generator's library, on the catalog in project/.
import { deepStrictEqual as same, ok } from "node:assert";
import { readFileSync, writeFileSync } from "node:fs";
import { diff, generate, importMcp, importOpenapi, lint, usage } from "hookspec";
import type {
  DiffOptions,
  Emitter,
  GenerateOptions,
  ImportOptions,
  LintOptions,
  UsageOptions,
} from "hookspec";

const cwd = "project";
const spec = "hooks.yaml";
const { model, ...linted } = await lint({ cwd, spec } satisfies LintOptions);
ok(linted.ok && model);
same([model.format, model.info.name, model.areas[0]?.slug, model.hooks.length], [1, "released", "shop", 25]);
writeFileSync("project/broken.yaml", "hookspec: 1\ninfo: { name: a, version: 1.0.0 }\nhoks: {}\n");
const [mistake] = (await lint({ cwd, spec: "broken.yaml" })).diagnostics;
same([mistake?.code, mistake?.severity, mistake?.line, mistake?.column], ["unknown-key", "error", 3, 1]);
ok(mistake?.file?.endsWith("broken.yaml") && mistake.message && mistake.help.includes("hooks"));

const names: Emitter = {
  name: "names",
  emit: ({ capabilities }, { importExtension, templates, firedAt }) => [
    { path: "own/formatted.json", render: async () => JSON.stringify(capabilities.map(({ name }) => name)) },
    {
      path: "own/raw.json",
      inputs: 1,
      format: false,
      render: () => JSON.stringify([importExtension, templates.size, firedAt]),
    },
  ],
};
const progress: boolean[] = [];
const options = {
  cwd,
  spec,
  out: "made",
  check: false,
  cache: false,
  outputs: ["catalog"],
  emitters: [names],
  onProgress: (done, total) => void progress.push(done === total),
} satisfies GenerateOptions;
const files = ["catalog.json", "own/formatted.json", "own/raw.json"];
const checked = await generate({ ...options, check: true });
same([checked.ok, checked.created], [false, files]);
const made = await generate(options);
same([made.ok, made.diagnostics, made.hooks, made.created], [true, [], 25, files]);
same([made.updated, made.removed, made.unchanged, progress.at(-1)], [[], [], [], true]);
same(readFileSync("project/made/own/formatted.json", "utf8"), '["extend", "read"]\n');
same(readFileSync("project/made/own/raw.json", "utf8"), '[".js",0,null]');

const old = "../generated/catalog.json";
same((await diff({ cwd, old, new: spec } satisfies DiffOptions)).changes, []);
const fewer = { ...model, hooks: model.hooks.filter(({ name }) => name !== "mail.send") };
const { changes, version, ...compared } = await diff({ old: model, new: fewer });
same(
  changes.map(({ rule, verdict, hook, breaks, hostOnly }) => [rule, verdict, hook, breaks, hostOnly]),
  [["hook-removed", "breaking", "mail.send", ["handlers"], ["callers"]]],
);
same([compared.ok, version?.bump, version?.from, version?.suggested], [false, "major", "1.0.0", "2.0.0"]);

const tools = await importMcp({
  cwd,
  file: "../generated/mcp.json",
  out: "tools",
} satisfies ImportOptions);
same([tools.ok, tools.model?.hooks.length], [true, 3]);
const paths = {
  "/orders": { get: { operationId: "listOrders", responses: { 204: { description: "None." } } } },
};
writeFileSync("project/openapi.json", JSON.stringify({ openapi: "3.1.0", info: model.info, paths }));
const routes = await importOpenapi({ cwd, file: "openapi.json", out: "routes" });
ok(routes.ok && routes.files.some((file) => file.endsWith("catalog.yaml")));

writeFileSync(
  "project/tsconfig.json",
  JSON.stringify({ compilerOptions: { module: "NodeNext", lib: ["ES2022"], types: [] } }),
);
writeFileSync(
  "project/main.ts",
  'import type { Host } from "./made/server.js";\ndeclare const host: Host;\nhost.invoke("mail.send");\n',
);
const used = await usage({ cwd, spec, out: "made", strict: true } satisfies UsageOptions);
const [site] = used.hooks.find(({ name }) => name === "mail.send")?.fired ?? [];
same([used.ok, used.unresolved, site?.line, site?.via], [false, [], 3, "invoke"]);
ok(used.diagnostics.some(({ code, severity }) => code === "never-fired" && severity === "error"));
