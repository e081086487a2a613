// Gives each schema of the JSON Schema Test Suite to a host as a plugin's, and compares its verdicts with Ajv's.
import { resolve } from "node:path";
import { Ajv2020 } from "ajv/dist/2020.js";
import { pluginCatalogs } from "hookspec/plugin-catalogs";
import { type HookError, startHost } from "hookspec/runtime";
import { parseCatalog } from "../../generator/catalog/load.js";
import { coreGroups, type Group } from "./suite.js";

const leastCompared = 800;
const info = { name: "suite", version: "1.0.0" };

/** The plugin whose one call takes a group's schema. The generator turns its references into names. */
async function pluginFor({ schema }: Group) {
  const hooks = { "suite.check": { kind: "call", description: "Check it.", input: schema } };
  const { model } = await parseCatalog([
    { file: "hooks.json", content: JSON.stringify({ hookspec: 1, info, hooks }) },
  ]);
  if (!model) return undefined;
  const [{ name, kind, description, permissions, priority, timeout, errorPolicy, input }] = model.hooks;
  const provides = {
    format: 1 as const,
    name: "suite",
    schemas: Object.fromEntries(model.schemas.map((each) => [each.name, each.schema])),
    hooks: [{ name, kind, description, permissions, priority, timeout, errorPolicy, input }],
  };
  return { id: "suite", version: "1.0.0", provides, hooks: { "suite.check": () => {} } };
}

/** `undefined` where stock Ajv cannot compile the schema. */
function ajvVerdict({ schema }: Group, data: unknown): boolean | undefined {
  try {
    return new Ajv2020({ strict: false, ownProperties: true }).validate(schema as object, data);
  } catch {
    return undefined;
  }
}

const [folder] = process.argv.slice(2);
if (folder === undefined) {
  console.error("Usage: npm run check:plugin-schemas -- <the suite's tests/draft2020-12 folder>");
  process.exit(2);
}
const catalog = {
  format: 1 as const,
  name: "host",
  version: "1.0.0",
  capabilities: [],
  hooks: [],
  tools: async () => [],
};
const host = await startHost(catalog, { pluginCatalogs: pluginCatalogs() });
const counts = { compared: 0, wrong: 0, refused: 0, ajvWrong: 0 };
const refusedKeywords = new Set<string>();

for (const group of coreGroups(resolve(process.env["INIT_CWD"] ?? ".", folder))) {
  const plugin = await pluginFor(group);
  const refusal = plugin && (await host.plugins.register(plugin as never).catch((error: HookError) => error));
  if (!plugin || refusal) {
    counts.refused += group.tests.length;
    if (refusal) refusedKeywords.add(/has the keyword (\w+)/.exec(refusal.message)?.[1] ?? refusal.message);
    continue;
  }
  for (const { description, data, valid } of group.tests) {
    const verdict = await host.invoke("suite.check", data).then(
      () => true,
      (error: HookError) => (error.code === "InvalidParams" ? false : error.message),
    );
    const title = `${group.file}: ${group.description}: ${description}`;
    counts.compared++;
    if (verdict !== valid) console.log(`wrong ${++counts.wrong}: ${title}`);
    else if (ajvVerdict(group, data) !== valid)
      console.log(`Ajv differs from the suite ${++counts.ajvWrong}: ${title}`);
  }
  await host.plugins.unregister("suite");
}
await host.close();

console.log(
  `${counts.compared} tests: ${counts.wrong} wrong. On ${counts.ajvWrong} more, Ajv differs from the suite.`,
);
console.log(
  `${counts.refused} tests have schemas that are refused, by the host for: ${[...refusedKeywords].join(", ")}`,
);
process.exitCode = counts.wrong === 0 && counts.compared >= leastCompared ? 0 : 1;
