import { memoryStore } from "hookspec/runtime";
import { generatedFrom, generatedHost, pluginsFor } from "../runtime/subject.js";
import { asyncHandlers, timed } from "../runtime/work.js";
import type { Case, Contender } from "../suite.js";

/** From dist/, as the hosts' runtime is. */
const built = (): Promise<typeof import("hookspec/console")> =>
  import(new URL("../../../dist/runtime/console.js", import.meta.url).href);

const dispatching =
  (keepDispatches: number): Contender =>
  async (scratch) => {
    const host = await (
      await generatedHost(scratch)
    )({ plugins: pluginsFor(["area0.filter0"], asyncHandlers) });
    (await built()).createConsoleHandler(host, { authorize: () => undefined, keepDispatches });
    return timed((item) => host.invoke("area0.filter0", item));
  };

const monitored: Contender = async (scratch) => {
  const { createMonitor } = await import(new URL("../../../dist/runtime/monitor.js", import.meta.url).href);
  const plugins = pluginsFor(["area0.filter0"], asyncHandlers);
  const host = await (await generatedHost(scratch))({ plugins, monitor: createMonitor({ pauseAfter: 20 }) });
  return timed((item) => host.invoke("area0.filter0", item));
};

/** A tenant's first dispatch after a restart, where every tenant has uploaded a gate. The sandbox is left out. */
const loadingUploads =
  (tenantCount: number): Contender =>
  async (scratch) => {
    const createHost = await generatedFrom(scratch, {
      "item.gate": { kind: "gate", description: "A gate." },
    });
    const { createConsoleHandler, uploadedPlugins } = await built();
    const uploads = uploadedPlugins({ load: () => pluginsFor(["item.gate"], [() => true])[0] as never });
    const options = { uploads, store: memoryStore() };
    const handler = createConsoleHandler(await createHost(options), { authorize: () => "*" });
    const init = { method: "POST", headers: { "content-type": "application/octet-stream" }, body: "file" };
    const send = async (path: string) =>
      (await handler(new Request(`http://localhost/api/${path}`, init))).json();
    const tenants = Array.from({ length: tenantCount }, (_, index) => `tenant${index}`);
    for (const tenant of tenants) {
      const { consent } = await send(`uploads.review?tenant=${tenant}`);
      const { error } = await send(`uploads.install?tenant=${tenant}&consent=${consent}`);
      if (error) throw new Error(error.message);
    }
    const host = await createHost(options);
    const start = performance.now();
    for (const tenant of tenants) await host.invoke("item.gate", undefined, { tenant });
    return { value: (performance.now() - start) / tenantCount };
  };

export const cases: readonly Case[] = [
  {
    name: "filter, async handlers, monitored",
    unit: "ns",
    contenders: { monitored, "not monitored": dispatching(0) },
    targets: [{ peer: "not monitored", ratio: 2 }],
  },
  {
    name: "filter, async handlers, recorded",
    unit: "ns",
    contenders: { recorded: dispatching(100), "not recorded": dispatching(0) },
    targets: [{ peer: "not recorded" }],
  },
  {
    name: "loading a tenant, where all have an upload",
    unit: "ms",
    rounds: 3,
    contenders: { "2,000 tenants": loadingUploads(2000), "200 tenants": loadingUploads(200) },
    targets: [{ peer: "200 tenants" }],
  },
];
