import { createRequire } from "node:module";
import { roles } from "../../../runtime/contract/catalog/roles.js";
import { member } from "../../escapes.js";
import { kindTraits } from "../../model/kinds/index.js";
import type { Hook, Model } from "../../model/model.js";
import { callerExample } from "../../model/results.js";
import { requiresNothing } from "../../model/schema/fields.js";
import type { NamedSchemas } from "../../model/schema/in-place.js";
import { schemasByName } from "../../model/schema/references.js";
import { neededFor, servicesOf } from "../../model/services.js";
import type { EmitOptions } from "../emitter.js";
import { distributionName, packageName } from "../python/names.js";
import { crateName } from "../rust/names.js";
import { leadingExample, planOf, pluginId } from "../samples/plans.js";
import { handlerFunction, pluginModule } from "../samples/typescript.js";
import { usageOf } from "../samples/usage.js";
import { block, entry, literal } from "../typescript/literal.js";

const { peerDependencies } = createRequire(import.meta.url)("hookspec/package.json") as {
  peerDependencies: Readonly<Record<string, string>>;
};

const settings = block([
  'apiKey: { type: "string", title: "API key", secret: true }',
  'warnAfter: { type: "integer", default: 1000, minimum: 0 }',
]);

const counting = [
  'const runs = await ctx.kv.update<number>("runs", (n = 0) => n + 1);',
  'if (runs > (await ctx.settings.get("warnAfter"))) ctx.log.warn("Busy.", { runs });',
];

/** The variables of "Write a plugin", which is built around one hook. Nothing if plugins may handle none. */
export function pluginGuideOf(model: Model, options: EmitOptions): object | undefined {
  const open = model.hooks.filter(({ permissions }) => permissions.handle !== "host");
  const schemas = schemasByName(model);
  const costs = open.map((each) => costOf(each, schemas));
  const hook = open[costs.indexOf(costs.reduce((least, cost) => Math.min(least, cost), Infinity))];
  if (!hook) return undefined;
  const runtime = options.runtime ?? "hookspec";
  const handlers = block([entry(hook.name, handlerFunction(hook, counting))]);
  const { python, rust } = usageOf(hook, model, options);
  const needed = new Set(
    model.hooks.flatMap(({ permissions }) =>
      [permissions.invoke, permissions.handle].filter((each) => each !== "host").flat(),
    ),
  );
  return {
    runtime,
    engineVersion: peerDependencies["quickjs-wasi"],
    hook: hook.name,
    plugin: pluginModule(hook.permissions.handle as readonly string[], [
      'name: "My plugin"',
      entry("settings", settings),
      entry("hooks", handlers),
    ]),
    test: testOf(hook, schemas, runtime),
    capabilities: model.capabilities.filter(({ name }) => needed.has(name)),
    lifecycle: open
      .filter(({ role }) => role && roles[role].ownerOnly)
      .map(({ name, description, deprecated }) => ({ name, description, deprecated })),
    trusted: open.filter(({ trusted }) => trusted).map(({ name }) => name),
    services: [...servicesOf(model)].map(([field, hooks]) => ({
      field: `ctx${member(field)}`,
      hooks: hooks.map(({ name }) => name),
      needs: neededFor(hooks),
    })),
    hasSchedules: model.hooks.some(({ role }) => role === "cron"),
    python: python?.handle && {
      code: python.handle,
      package: packageName(model),
      distribution: distributionName(model),
    },
    rust: rust?.handle && { code: rust.handle, crate: crateName(model) },
  };
}

/** Lower for a hook that makes a better first plugin. Each reason outweighs all that follow it. */
function costOf(hook: Hook, schemas: NamedSchemas): number {
  const { input, output } = leadingExample(hook);
  const reasons = [
    hook.role !== undefined || hook.target !== undefined || hook.kind === "task",
    hook.trusted,
    hook.deprecated !== undefined,
    !isTestable(hook, schemas),
    kindTraits[hook.kind].output !== "input",
    output === undefined,
    hook.permissions.invoke !== "host",
    typeof input === "object",
    hook.permissions.handle.length > 0,
  ];
  return reasons.reduce((cost: number, applies) => cost * 2 + (applies ? 1 : 0), 0);
}

/** Whether its sample handler is sure to run to its end within one `invoke`. */
function isTestable(hook: Hook, schemas: NamedSchemas): boolean {
  const { input } = leadingExample(hook);
  const hasResult = planOf(hook).ending.form !== "unwritten";
  const isDirect = !hook.role && !hook.target && !hook.durable && !hook.detached && hook.kind !== "task";
  const needsMetadata = hook.metadata !== undefined && !requiresNothing(hook.metadata, schemas);
  return (input !== undefined || hook.input === undefined) && hasResult && isDirect && !needsMetadata;
}

function testOf(hook: Hook, schemas: NamedSchemas, runtime: string): string {
  const example = leadingExample(hook);
  // The sample leaves a filter's value as it is.
  const expected =
    kindTraits[hook.kind].output === "input"
      ? callerExample(hook, { ...(example.input !== undefined && { input: example.input }) })
      : undefined;
  const given = [
    literal(hook.name),
    ...(example.input === undefined ? [] : [literal(example.input, hook.name.length + 24)]),
  ];
  const steps = isTestable(hook, schemas)
    ? [
        `await host.plugins.settings("${pluginId}").set("warnAfter", 0);\n`,
        `${expected === undefined ? "" : "const result = "}await host.invoke(${given.join(", ")});\n`,
        ...(expected === undefined ? [] : [`assert.deepEqual(result, ${literal(expected, 16)});`]),
        'assert.equal(host.logs[0]?.message, "Busy.");',
      ]
    : ['assert.equal((await host.plugins.list())[0]?.status, "enabled");'];
  return `import assert from "node:assert/strict";
import { test } from "node:test";
import { createTestHost } from "${runtime}/testing";
import { catalog } from "../generated/server.js";
import plugin from "../src/plugin.js";

test("the plugin runs", async (t) => {
  const host = await createTestHost(catalog, plugin);
  t.after(() => host.close());
${steps.join("\n").replace(/^(?=.)/gm, "  ")}
});`;
}
