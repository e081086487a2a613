// Checks a copy of what write-store.ts wrote, as the application's next deploy, and runs its waiting work.
import { deepStrictEqual as same, rejects } from "node:assert";
import { readFileSync } from "node:fs";
import type { PluginInfo } from "hookspec/runtime";
import { acme, globex, openNotes, until } from "./notes.js";

const target = process.argv[2]!;
const { host, api, upload, events } = await openNotes(target, { worker: false, isLater: true });

// Secrets, indexes and the recorded version.
for (const [{ tenant }, depth] of [
  [acme, 3],
  [globex, 1],
] as const) {
  same(await host.invoke("state.load", undefined, { tenant, plugin: "links" }), {
    owner: tenant,
    settings: [`key of ${tenant}`, depth],
    ranked: ["l10", "l2", "l1"],
    near: 2,
  });
}
same(events, ["1.0.0 to 1.1.0 in acme", "1.0.0 to 1.1.0 in globex"]);

// Grants, and the record of the gates that a plugin handles.
const statuses = (list: PluginInfo[]) => Object.fromEntries(list.map(({ id, status }) => [id, status]));
const common = { base: "enabled", links: "enabled", greedy: "needsConsent" };
const plugins = await host.plugins.list(acme);
same(statuses(plugins), { ...common, guard: "disabled", "stamp@acme": "enabled" });
same(plugins.find(({ id }) => id === "greedy")?.newGrants?.allowedHosts, ["*"]);
same(statuses(await host.plugins.list(globex)), { ...common, guard: "missing" });
await rejects(host.invoke("note.mayDelete", "a", globex), { code: "PluginUnavailable" });

// The upload, with its data and its secret. The same file can be uploaded again.
same(await host.invoke("note.text", "second", acme), "second ? t-1 2");
same(await host.invoke("note.text", "other", globex), "other");
same((await host.invoke("note.mayDelete", "home", acme)).blockedBy, "stamp@acme");
same(await upload(readFileSync("stamp.plugin.json")), "stamp@acme");
same(await host.invoke("note.text", "third", acme), "third ? t-1 3");

// Schedules and runs.
const [annual] = await host.tasks.schedules(acme);
same([annual?.name, annual?.schedule, annual?.timezone], ["annual", "30 6 1 7 *", "Asia/Tokyo"]);
const runs = await host.tasks.runs(acme);
same(runs.map(({ plugin, data, status }) => `${plugin} ${(data as { id: string }).id} ${status}`).sort(), [
  "links failed failed",
  "links succeeded succeeded",
  "links waiting waiting",
  "stamp@acme failed succeeded",
  "stamp@acme succeeded succeeded",
  "stamp@acme waiting waiting",
]);
await api("runs.retry", {}, { id: runs.find(({ status }) => status === "failed")?.id });
await host.close();

const working = await openNotes(target, { worker: true, isLater: true });
await until(async () => (await working.host.tasks.runs({ ...acme, status: "succeeded" })).length === 6);
same(working.events.sort(), ["failed trace-failed", "waiting trace-waiting"]);
same(await working.host.invoke("state.load", undefined, { ...acme, plugin: "stamp@acme" }), {
  saved: ["saved/failed", "saved/succeeded", "saved/waiting"],
});
await working.host.close();
