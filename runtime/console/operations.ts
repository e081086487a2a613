import { uploadsOf } from "../uploads/tenant-uploads.js";
import type { Fields } from "../validation/fields.js";
import type { Commands, FileCommands, Queries } from "./api-types.js";
import { explainHook } from "./explanation.js";
import { firingOf, inputIn } from "./firing.js";
import type { Shape } from "./input.js";
import { deleteKeptData, listKeptData } from "./kept-data.js";
import { getHealth, listDispatches, listLogs, listStats } from "./monitoring.js";
import { listPlugins } from "./plugin-list.js";
import { listPages, readBlock, submitBlock } from "./plugin-pages.js";
import { disable, enable, installUpload, pin, reviewPlugin, uninstall } from "./plugins.js";
import { countRuns, discardAll, discardRun, listRuns, listSchedules, retryAll } from "./runs.js";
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

const runMatch = { plugin: "text?", hook: "text?" } as const;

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
  "runs.list": { shape: { ...runMatch, status: "text?", before: "text?", limit: "text?" }, run: listRuns },
  "runs.count": { shape: runMatch, run: countRuns },
  "logs.list": {
    shape: { plugin: "text?", level: "text?", correlationId: "text?", cursor: "text?", limit: "text?" },
    run: listLogs,
  },
  "stats.list": { shape: { plugin: "text?" }, run: (site, { plugin }) => listStats(site, plugin) },
  "data.list": { shape: {}, run: listKeptData },
  "health.get": { shape: {}, run: getHealth },
  "dispatches.list": { shape: {}, run: listDispatches },
  "hooks.list": {
    shape: {},
    run: ({ host }) => host.catalog.hooks.map(({ name, description }) => ({ name, description })),
  },
  "hooks.explain": { shape: { hook: "text" }, run: (site, { hook }) => explainHook(site, hook) },
  "firing.list": { shape: {}, run: (site) => firingOf(site).hooks() },
  "pages.list": { shape: { id: "text" }, run: (site, { id }) => listPages(site, id) },
  "pages.read": {
    shape: { id: "text", hook: "text", input: "text" },
    run: (site, { id, hook, input }) => readBlock(site, id, hook, input),
  },
};

export const commands: Table<Commands> = {
  "plugins.enable": {
    shape: { id: "text", consent: "text" },
    run: (site, { id, consent }) => enable(site, id, consent),
  },
  "plugins.disable": { shape: { id: "text" }, run: (site, { id }) => disable(site, id) },
  "plugins.pin": {
    shape: { id: "text", version: "text" },
    run: (site, { id, version }) => pin(site, id, version),
  },
  "plugins.unpin": { shape: { id: "text" }, run: (site, { id }) => pin(site, id, undefined) },
  "data.delete": { shape: { id: "text" }, run: (site, { id }) => deleteKeptData(site, id) },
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
  "firing.run": {
    shape: { hook: "text", input: "text" },
    run: async (site, { hook, input }) => ({
      result: await firingOf(site).fire(hook, inputIn(input), site.tenant),
    }),
  },
  "runs.retry": {
    shape: { id: "text" },
    run: ({ host, tenant }, { id }) => host.tasks.retry(id, { tenant }),
  },
  "runs.discard": { shape: { id: "text", status: "text?", plugin: "text?" }, run: discardRun },
  "runs.retryAll": { shape: runMatch, run: retryAll },
  "runs.discardAll": { shape: { ...runMatch, status: "text" }, run: discardAll },
  "pages.submit": {
    shape: { id: "text", hook: "text", input: "object" },
    run: (site, { id, hook, input }) => submitBlock(site, id, hook, input),
  },
};

export const fileCommands: Table<FileCommands> = {
  "uploads.review": {
    shape: {},
    run: ({ host, tenant }, _, file) => uploadsOf(host).review(file, { tenant }),
  },
  "uploads.install": { shape: { consent: "text", acceptPublisher: "text?" }, run: installUpload },
};
