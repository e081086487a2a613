// Wrote the stores in fixtures/, on release 0.1.0.
import { acme, globex, openShop, until } from "./shop.js";

const target = process.argv[2]!;
const { host } = await openShop(target, { worker: true, declines: "failed" });
for (const tenant of [acme, globex])
  await host.invoke("state.save", undefined, { ...tenant, plugin: "shop" });
await host.plugins.disable("disabled", acme);
for (const id of ["uninstalled", "installed"]) await host.plugins.uninstall(id, acme);
await host.plugins.install("installed", acme);
await host.providers.select("mail.send", "courier", acme);
const traced = (id: string) => ({ ...acme, correlationId: `trace-${id}`, metadata: { order: id } });
for (const id of ["succeeded", "failed"]) await host.invoke("order.paid", { id }, traced(id));
await until(async () => (await host.tasks.runs(acme)).filter((run) => run.finishedAt).length === 2);
await until(async () => (await host.health(acme)).status === "degraded");
await host.close();

const { host: idle } = await openShop(target, { worker: false });
for (const id of ["waiting1", "waiting2"]) await idle.invoke("order.paid", { id }, traced(id));
await idle.plugins.disable("shop", globex);
await idle.close();
