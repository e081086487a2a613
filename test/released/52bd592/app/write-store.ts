// Wrote the stores in fixtures/, on the release.
import { readFileSync } from "node:fs";
import { acme, globex, openNotes, until } from "./notes.js";

const target = process.argv[2]!;
const { host, api, upload } = await openNotes(target, { worker: true });
for (const tenant of [acme, globex]) {
  await host.invoke("state.save", undefined, { ...tenant, plugin: "links" });
  await host.plugins.settings("links", tenant).set("key", `key of ${tenant.tenant}`);
}
await host.plugins.settings("links", acme).set("depth", 3);
await host.plugins.disable("guard", acme);
const id = await upload(readFileSync("stamp.plugin.json"));
await api("settings.save", {}, { id, values: { token: "t-1", mark: "?" } });
await host.invoke("note.text", "first", acme);
const traced = (id: string) => ({ ...acme, correlationId: `trace-${id}` });
for (const id of ["succeeded", "failed"]) await host.invoke("note.saved", { id }, traced(id));
await until(async () => (await host.tasks.runs(acme)).filter((run) => run.finishedAt).length === 4);
await host.close();

const { host: idle } = await openNotes(target, { worker: false });
await idle.invoke("note.saved", { id: "waiting" }, traced("waiting"));
await idle.close();
