import { uploadsOf } from "../uploads/tenant-uploads.js";
import type { Fields } from "../validation/fields.js";
import type { Commands, FileCommands, Queries } from "./api-types.js";
import type { Shape } from "./input.js";
import { enable, listPlugins, reviewPlugin, uninstall } from "./plugins.js";
import { discardRun, listRuns, listSchedules } from "./runs.js";
import { listSettings, saveSettings } from "./settings.js";
import type { Site } from "./site.js";

/** One operation of the API. Only those of `fileCommands` get a file. */
export interface Operation<Input = Fields, Output = unknown> {
  readonly shape: Shape<Input>;
  run(site: Site, input: Input, file: Uint8Array): Output | Promise<Output>;
}

type Table<Api> = {
  readonly [Name in keyof Api]: Api[Name] extends { input: infer Input; output: infer Output }
    ? Operation<Input, Output extends null ? void : Output>
    : never;
};

export const queries: Table<Queries> = {
  "plugins.list": { shape: {}, run: listPlugins },
  "plugins.review": { shape: { id: "text" }, run: (site, { id }) => reviewPlugin(site, id) },
  "settings.list": { shape: { id: "text" }, run: (site, { id }) => listSettings(site, id) },
  "providers.list": {
    shape: {},
    run: async ({ host, core, tenant }) =>
      (await host.providers.list({ tenant })).map((provider) => {
        const { hook, shared } = core.registry.find(provider.hook);
        const own = shared.some(({ owner }) => owner === core.owner) ? [core.owner.id] : [];
        const candidates = [...provider.candidates, ...own];
        return { ...provider, candidates, description: hook.definition.description };
      }),
  },
  "schedules.list": { shape: {}, run: listSchedules },
  "runs.list": { shape: { status: "text?" }, run: (site, { status }) => listRuns(site, status) },
  "health.get": { shape: {}, run: ({ host, tenant }) => host.health({ tenant }) },
  "dispatches.list": { shape: {}, run: ({ dispatches, tenant }) => dispatches.list(tenant.id) },
  "hooks.list": {
    shape: {},
    run: ({ host }) => host.catalog.hooks.map(({ name, description }) => ({ name, description })),
  },
  "hooks.explain": {
    shape: { hook: "text" },
    run: ({ host, tenant }, { hook }) => host.explain(hook, { tenant }),
  },
};

export const commands: Table<Commands> = {
  "plugins.enable": {
    shape: { id: "text", consent: "text" },
    run: (site, { id, consent }) => enable(site, id, consent),
  },
  "plugins.disable": {
    shape: { id: "text" },
    run: ({ host, tenant }, { id }) => host.plugins.disable(id, { tenant }),
  },
  "plugins.uninstall": {
    shape: { id: "text", deleteData: "flag?" },
    run: (site, { id, deleteData = false }) => uninstall(site, id, deleteData),
  },
  "settings.save": {
    shape: { id: "text", values: "object" },
    run: (site, { id, values }) => saveSettings(site, id, values),
  },
  "providers.select": {
    shape: { hook: "text", plugin: "text" },
    run: ({ host, tenant }, { hook, plugin }) => host.providers.select(hook, plugin, { tenant }),
  },
  "schedules.run": {
    shape: { plugin: "text", name: "text" },
    run: async ({ host, tenant }, { plugin, name }) => ({
      id: await host.tasks.run(plugin, name, { tenant }),
    }),
  },
  "runs.retry": {
    shape: { id: "text" },
    run: ({ host, tenant }, { id }) => host.tasks.retry(id, { tenant }),
  },
  "runs.discard": { shape: { id: "text" }, run: (site, { id }) => discardRun(site, id) },
};

export const fileCommands: Table<FileCommands> = {
  "uploads.review": {
    shape: {},
    run: ({ host, tenant }, _, file) => uploadsOf(host).review(file, { tenant }),
  },
  "uploads.install": {
    shape: { consent: "text", acceptPublisher: "text?" },
    run: ({ host, tenant }, { consent, acceptPublisher }, file) =>
      uploadsOf(host).install(file, { tenant, consent, acceptPublisher: acceptPublisher === "true" }),
  },
};
