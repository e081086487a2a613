import { on } from "node:events";
import { Hono } from "hono";
import { streamSSE } from "hono/streaming";
import { createHttpHandler } from "hookspec/http";
import { createMcpHandler } from "hookspec/mcp";
import { HookError, type Observation, type Plugin } from "hookspec/runtime";
import { describeManifest, type Host } from "../../generated/server.js";
import { authenticate } from "./callers.js";
import { activity } from "./host.js";
import { operationsOf } from "./operations.js";
import { publicPage } from "./public-page.js";
import type { Records } from "./records.js";
import { tenants } from "./tenants.js";

/** What the page shows of a tenant. */
export type Overview = Awaited<ReturnType<typeof overviewOf>>;

async function overviewOf(host: Host, records: Records, plugins: Plugin[], tenant: string) {
  const asks = new Map(plugins.map((plugin) => [plugin.id, describeManifest(plugin)]));
  return {
    tenants: tenants.map(({ id, name }) => ({ id, name })),
    documents: await records.of(tenant, "documents").list(),
    plugins: (await host.plugins.list({ tenant })).map((plugin) => ({
      ...plugin,
      asks: asks.get(plugin.id),
    })),
    providers: await host.providers.list({ tenant }),
    runs: await host.tasks.runs({ tenant, limit: 5 }),
    health: await host.health({ tenant }),
  };
}

export function routes(host: Host, records: Records, plugins: Plugin[]): Hono {
  const app = new Hono();

  // The same host, for scripts and for agents.
  const access = {
    authenticate,
    tenants: { lookup: ({ value }: { value: string }) => tenants.find(({ id }) => id === value) },
  };
  const http = createHttpHandler(host, access);
  const mcp = createMcpHandler(host, access);
  app.all("/hooks/*", (c) => http(c.req.raw));
  app.all("/mcp", (c) => mcp(c.req.raw));

  for (const site of tenants) {
    const tenant = site.id;
    const hooks = host.client({ tenant });
    const operations: Record<string, (form: Record<string, string>) => Promise<string>> = {
      ...operationsOf(hooks, records, tenant),
      enable: ({ id = "" }) => host.plugins.enable(id, { tenant }).then(() => `Enabled ${id}.`),
      disable: ({ id = "" }) => host.plugins.disable(id, { tenant }).then(() => `Disabled ${id}.`),
      select: ({ hook, id = "" }) =>
        host.providers
          .select(hook as "email:deliver" | "comment:moderate", id, { tenant })
          .then(() => `Selected ${id}.`),
    };
    for (const [name, operation] of Object.entries(operations)) {
      app.post(`/api/${tenant}/${name}`, async (c) => c.text(await operation(await c.req.json())));
    }
    app.get(`/api/${tenant}`, async (c) => c.json(await overviewOf(host, records, plugins, tenant)));
    app.get(`/api/${tenant}/activity`, (c) =>
      streamSSE(c, async (stream) => {
        const events = on(activity, "handled") as AsyncIterableIterator<[Observation]>;
        stream.onAbort(() => void events.return?.());
        for await (const [each] of events)
          if (each.tenant === tenant) await stream.writeSSE({ data: JSON.stringify(each) });
      }),
    );
    app.get(`/sites/${tenant}/:path`, async (c) => {
      const page = await publicPage(hooks, records, site, c.req.param("path"));
      return page ? c.html(page) : c.notFound();
    });
  }

  return app.onError((error, c) => c.text(error.message, error instanceof HookError ? 422 : 500));
}
