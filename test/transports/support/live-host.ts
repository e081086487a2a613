import { fileURLToPath } from "node:url";
import { defineClient } from "hookspec/client";
import { startHost } from "hookspec/runtime";
import { afterAll } from "vitest";
import { loadCatalog } from "../../../generator/catalog/load.js";
import { liveCatalog } from "../../../generator/commands/mock/live-catalog.js";
import { startNotes } from "./notes-host.js";

const { model, diagnostics } = await loadCatalog(fileURLToPath(new URL("catalog.yaml", import.meta.url)));
if (!model) throw new Error(JSON.stringify(diagnostics));
const catalog = liveCatalog(model);

const hosts: { close(): Promise<void> }[] = [];
afterAll(() => Promise.all(hosts.map((host) => host.close())));

/** A client with a method per hook, as generated code makes it. */
export const clientOver = defineClient(catalog.hooks.map(({ name }) => name));

/** The notes host, without generating code for it. */
export async function liveHost(overrides = {}) {
  const host = await startNotes((options) => startHost(catalog, options), overrides);
  hosts.push(host);
  return host;
}
