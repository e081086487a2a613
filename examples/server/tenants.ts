import type { PluginReleases } from "hookspec/runtime";
import type { Host } from "../../generated/server.js";
import type { Records } from "./records.js";

/** The two customers, and the plugins that each starts with. */
export const tenants = [
  {
    id: "bakery",
    name: "Corner Bakery",
    plugins: ["editorial", "seo", "antispam", "signature", "outbox", "sale", "shipping", "housekeeping"],
    pins: {},
    welcome: "# Sourdough week\n\nEvery loaf is half price until Sunday.\n\nTODO: add the opening hours.\n",
  },
  {
    id: "cycles",
    name: "Ridge Cycles",
    plugins: ["seo", "log-mailer", "housekeeping"],
    // It tries the next release first.
    pins: { seo: "2.0.0" },
    welcome: "# Spring tune-ups\n\nBook a service before the trails dry out.\n\nTODO: add the prices.\n",
  },
];

/** Gives each tenant its plugins and first document, once. After that, the stores hold what users chose. */
export async function seed(host: Host & { plugins: PluginReleases }, records: Records): Promise<void> {
  for (const { id: tenant, plugins, pins, welcome } of tenants) {
    const known = await host.plugins.list({ tenant });
    if (known.some(({ status }) => status !== "uninstalled")) continue;
    await records.of(tenant, "documents").add({ id: "welcome.md", content: welcome });
    for (const { id } of known) if (plugins.includes(id)) await host.plugins.enable(id, { tenant });
    for (const [id, version] of Object.entries(pins)) await host.plugins.pin(id, version, { tenant });
  }
}
