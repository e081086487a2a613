import { uploadedPlugins } from "hookspec/console";
import { createMonitor } from "hookspec/monitor";
import { pluginCatalogs } from "hookspec/plugin-catalogs";
import { HookError, type Plugin } from "hookspec/runtime";
import { sandboxedPlugin } from "hookspec/sandbox";
import { sqliteStore } from "hookspec/sqlite";
import { createHost } from "../../generated/server.js";
import { matchesIn } from "../page/matches.js";
import type { Records } from "./records.js";
import { servicesOf } from "./services.js";

/** A real app reads its keys from its environment. This one is in a public file, so it protects nothing. */
const secretKeys = [btoa("demo".repeat(8))];

export async function openHost(
  path: string,
  records: Records,
  plugins: Plugin[],
  releases: Plugin[] = [],
  routesUrl?: string,
) {
  return createHost({
    store: await sqliteStore(path),
    plugins,
    releases,
    monitor: createMonitor(),
    autoEnable: false,
    requireTenant: true,
    requireConsent: true,
    secretKeys,
    uploads: uploadedPlugins({ load: (file) => sandboxedPlugin(file) }),
    pluginCatalogs: pluginCatalogs({ routesUrl }),
    handlers: {
      ...servicesOf(records),
      // The other seven docs.* calls have a target, and the page's editor claims them.
      async "docs.createDoc"({ path, content }, ctx) {
        const isNew = await records.of(ctx.tenant.id, "documents").add({ id: path, content: content ?? "" });
        if (!isNew) throw new HookError("Rejected", `${path} already exists.`, { reason: "AlreadyExists" });
        return { path };
      },
      async "docs.search"(search, ctx) {
        const documents = await records.of(ctx.tenant.id, "documents").list();
        const matches = documents.flatMap(({ id, content }) =>
          matchesIn(content, search).map(({ from }) => {
            const line = content.slice(0, from).split("\n").length;
            return { path: id, line, preview: content.split("\n")[line - 1] };
          }),
        );
        return { matches: matches.slice(0, search.max_results ?? 50) };
      },
      // Without a moderation plugin, every comment waits for a person.
      "comment:moderate": () => ({ status: "pending" }),
    },
  });
}
