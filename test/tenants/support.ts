import { createMonitor } from "hookspec/monitor";
import { uploadedPlugins, uploadsOf } from "hookspec/uploads";
import { exportTenant } from "hookspec/tenants";
import { expect } from "vitest";
import { secretKeys } from "../console/support.js";
import { backgroundSpec, catalogOf, fail, hostWith } from "../support/background.js";
import { eventually } from "../support/stores.js";

const catalog = await catalogOf(`${backgroundSpec}
  mail.send: { kind: provider, description: Sends., output: { type: string } }
  order.allow: { kind: gate, description: Allows an order. }
  notes.read: { kind: collect, description: What each plugin has stored., output: true }
`);

const storage = { notes: { indexes: ["text"] } };

/** A plugin that stores something of every kind when it gets the order `fill`, and fails the orders `bad…`. */
const keeper = (id, version = "1.0.0") => ({
  id,
  version,
  storage,
  settings: { token: { type: "string", secret: true } },
  hooks: {
    cron() {},
    "mail.send": () => id,
    async "order.paid"({ orderId }, ctx) {
      if (orderId.startsWith("bad")) fail();
      if (!orderId.startsWith("fill")) return;
      ctx.log.info(orderId);
      await ctx.kv.set("odd", { z: "\0\ud800", a: orderId, long: "é".repeat(20_000) });
      await ctx.settings.set("token", "top secret");
      await ctx.storage.notes.put("n1", { text: orderId });
      await ctx.cron.schedule("yearly", { schedule: "@yearly", data: orderId });
    },
    "notes.read": async (_, ctx) => [
      {
        version,
        odd: JSON.stringify((await ctx.kv.get("odd")) ?? null),
        token: (await ctx.settings.get("token")) ?? null,
        items: (await ctx.storage.notes.query({ orderBy: "text" })).items,
      },
    ],
  },
});

/** A host with two plugins, two releases of one of them, uploads and a monitor. A file is the id of its plugin. */
export async function nodeOn(store, hooks = {}, options = {}) {
  const monitor = createMonitor();
  const { host, logs } = await hostWith(hooks, {
    monitor,
    catalog,
    store,
    secretKeys,
    plugins: [keeper("first"), keeper("second")],
    releases: [keeper("first", "2.0.0")],
    uploads: uploadedPlugins({ load: (file) => keeper(new TextDecoder().decode(file)) }),
    tasks: { attempts: 1 },
    ...options,
  });
  return { ...host, host, logs, monitor };
}

/** Gives a tenant everything that one can have. All its values hold `marker`. */
export async function fill({ host, monitor }, tenant, marker) {
  const file = new TextEncoder().encode("own");
  const { consent } = await uploadsOf(host).review(file, { tenant });
  await uploadsOf(host).install(file, { tenant, consent });
  await host.plugins.pin("first", "2.0.0", { tenant });
  await host.providers.select("mail.send", "second", { tenant });
  for (const kind of ["fill", "bad"])
    await host.invoke("order.paid", { orderId: `${kind} ${marker}` }, { tenant });
  await eventually(async () =>
    expect((await host.tasks.runs({ tenant })).filter((run) => run.finishedAt)).toHaveLength(6),
  );
  await host.invoke("notes.read", undefined, { tenant });
  expect((await monitor.logs({ tenant })).items).toHaveLength(6);
}

/** What a tenant's administrator and its plugins see. */
export const viewOf = async ({ host, monitor }, tenant) => ({
  logs: await monitor.logs({ tenant }),
  plugins: await host.plugins.list({ tenant }),
  notes: await host.invoke("notes.read", undefined, { tenant }),
  sender: await host.invoke("mail.send", undefined, { tenant }),
  schedules: await host.tasks.schedules({ tenant }),
  runs: await host.tasks.runs({ tenant }),
});

/** An export, as it comes back from a file of JSON lines. */
export async function exported({ host }, tenant) {
  const records = [];
  for await (const record of exportTenant(host, tenant)) records.push(JSON.parse(JSON.stringify(record)));
  return records;
}
