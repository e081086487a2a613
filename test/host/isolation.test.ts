import fc from "fast-check";
import { expect, test } from "vitest";
import { labHost, plugin } from "../support/lab.js";

// Names that collide if anyone joins them with a separator, or keeps them on a plain object.
const tenants = ["a", "a:b", "__proto__", "constructor"];
const pluginIds = ["constructor", "__proto__"];
const keys = ["c", "b:c", "%", "_", "__proto__"];

const step = fc.record({
  does: fc.constantFrom(
    "write",
    "write",
    "delete",
    "listen",
    "claim",
    "release",
    "disable",
    "enable",
    "wipe",
  ),
  tenant: fc.constantFrom(...tenants),
  id: fc.constantFrom(...pluginIds),
  space: fc.constantFrom("kv", "settings", "storage"),
  key: fc.constantFrom(...keys),
});

async function handle({ does, space, key, value }, ctx) {
  const records = ctx.storage.collection("kv");
  if (does === "write") await (space === "storage" ? records.put(key, value) : ctx[space].set(key, value));
  if (does === "delete") await (space === "storage" ? records : ctx[space]).delete(key);
  const { items } = await records.query();
  return JSON.stringify([await ctx.kv.list(), await ctx.settings.list(), items]);
}

async function play(steps, watched) {
  const plugins = pluginIds.map((id) =>
    plugin(id, { "lab.task": handle, "lab.filter": (n) => n * 2 + id.length }),
  );
  const host = await labHost({ plugins, maxCachedTenants: 2 });
  const run = (tenant, id, input) =>
    host.invoke("lab.task", input, { tenant, plugin: id }).catch(({ code }) => code);
  const view = (tenant) =>
    Promise.all([
      ...pluginIds.map((id) => run(tenant, id, {})),
      host.invoke("lab.filter", 1, { tenant }),
      host.invoke("editor.read", { resource: "r" }, { tenant }).catch(({ code }) => code),
    ]);

  const life = async (tenant) => {
    const views = [];
    const removers = [];
    for (const { value, does, id, ...rest } of steps.filter((each) => each.tenant === tenant)) {
      if (does === "listen")
        removers.push(await host.client({ tenant }).hooks.addFilter("lab.filter", (n) => n + value));
      else if (does === "claim")
        removers.push(host.claim({ resource: "r" }, { "editor.read": () => `${value}` }, { tenant }));
      else if (does === "release") removers.shift()?.();
      else if (does === "wipe") await host.plugins.uninstall(id, { tenant, deleteData: true });
      else if (does === "enable" || does === "disable") await host.plugins[does](id, { tenant });
      else await run(tenant, id, { ...rest, does, value });
      views.push(await view(tenant));
    }
    return [...views, await view(tenant)];
  };
  return Promise.all(watched.map(life));
}

test("a tenant sees the same, whatever other tenants do at the same time", async () => {
  const views = new Set();
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 20, maxLength: 60 }), async (random) => {
      const steps = random.map((each, index) => ({ ...each, value: index + 1 }));
      const together = await play(steps, tenants);
      for (const [index, tenant] of tenants.entries())
        expect(together[index]).toEqual((await play(steps, [tenant]))[0]);
      for (const view of together.flat()) views.add(JSON.stringify(view));
    }),
    { seed: 7, numRuns: 60 },
  );
  expect(views.size).toBeGreaterThan(500);
});
