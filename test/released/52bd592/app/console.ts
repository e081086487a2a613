// Each operation of the console's JSON API.
import { deepStrictEqual as same, ok } from "node:assert";
import { readFileSync } from "node:fs";
import { acme, openNotes, until } from "./notes.js";

const { host, api, upload } = await openNotes("console.db", { worker: true });
/** Whether an operation's answer has each of these pieces of JSON. */
async function gives(name: string, query: Record<string, string>, ...pieces: object[]) {
  const text = JSON.stringify(await api(name, query));
  for (const piece of pieces) ok(text.includes(JSON.stringify(piece).slice(1, -1)), `${name}: ${text}`);
}
const statusOf = async (id: string) => (await host.plugins.list(acme)).find((each) => each.id === id)?.status;

const id = await upload(readFileSync("stamp.plugin.json"));
await host.invoke("state.save", undefined, { ...acme, plugin: "links" });
await api("settings.save", {}, { id, values: { mark: "?" } });
const run = await api<{ id: string }>("schedules.run", {}, { plugin: "links", name: "annual" });
await until(async () => (await host.tasks.runs(acme)).some((each) => each.id === run.id && each.finishedAt));

await gives("session.get", {}, { id: "acme" });
await gives("plugins.list", {}, { id }, { uploaded: true }, { status: "enabled" });
await gives("settings.list", { id }, { key: "mark" }, { value: "?" });
await gives("providers.list", {}, { hook: "mail.send" });
await gives("schedules.list", {}, { name: "annual" });
await gives("health.get", {}, { checks: [] });
await gives("runs.list", { status: "succeeded" }, { id: run.id });
await gives("dispatches.list", {}, { hook: "state.save" });
await gives("hooks.list", {}, { name: "note.text" });
await gives("hooks.explain", { hook: "note.text" }, { plugin: id });

await api("plugins.disable", {}, { id });
same(await statusOf(id), "disabled");
await api(
  "plugins.enable",
  {},
  { id, consent: (await api<{ consent: string }>("plugins.review", { id })).consent },
);
same(await statusOf(id), "enabled");
await api("plugins.uninstall", {}, { id, deleteData: true });
same(await statusOf(id), undefined);
await host.close();
