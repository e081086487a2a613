import { Hono } from "hono";
import { createConsoleHandler } from "hookspec/console";
import { createHttpHandler } from "hookspec/http";
import { createMcpHandler } from "hookspec/mcp";
import { createRouteHandler } from "hookspec/plugin-catalogs";
import { HookError } from "hookspec/runtime";
import type { Host } from "../../generated/server.js";
import { authenticate } from "./callers.js";
import { operationsOf } from "./operations.js";
import { publicPage } from "./public-page.js";
import type { Records } from "./records.js";
import { tenants } from "./tenants.js";

/** What the page shows of a tenant. */
export type Overview = Awaited<ReturnType<typeof overviewOf>>;

async function overviewOf(records: Records, tenant: string) {
  return {
    tenants: tenants.map(({ id, name }) => ({ id, name })),
    isKnown: tenants.some(({ id }) => id === tenant),
    documents: await records.of(tenant, "documents").list(),
  };
}

export function routes(host: Host, records: Records): Hono {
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

  const pluginRoutes = createRouteHandler(host);
  app.all("/plugins/*", (c) => pluginRoutes(c.req.raw));

  // The demo has no login, so everyone administers both tenants. A real app reads the request's session here.
  const admin = createConsoleHandler(host, { authorize: () => tenants });
  app.all("/admin/*", (c) => admin(c.req.raw));

  app.get("/api/:tenant", async (c) => c.json(await overviewOf(records, c.req.param("tenant"))));
  for (const site of tenants) {
    const tenant = site.id;
    const hooks = host.client({ tenant });
    for (const [name, operation] of Object.entries(operationsOf(hooks, records, tenant))) {
      app.post(`/api/${tenant}/${name}`, async (c) => c.text(await operation(await c.req.json())));
    }
    app.get(`/sites/${tenant}/:path`, async (c) => {
      const page = await publicPage(hooks, records, site, c.req.param("path"));
      return page ? c.html(page) : c.notFound();
    });
  }

  return app.onError((error, c) => c.text(error.message, error instanceof HookError ? 422 : 500));
}
