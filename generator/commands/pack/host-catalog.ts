import { existsSync } from "node:fs";
import { join } from "node:path";
import { type Config, loadConfig, type ProjectOptions } from "../../config/config.js";
import type { Diagnostic } from "../../diagnostics/diagnostics.js";
import type { Model } from "../../model/model.js";
import { shown } from "../../paths.js";

/** The catalog that a plugin's author works against. Without a `model`, the diagnostics say why. */
export interface HostCatalog {
  readonly config?: Config | undefined;
  readonly model?: Model | undefined;
  readonly diagnostics: readonly Diagnostic[];
}

/** Reads `spec`, or else the project's catalog, or else a `catalog.json` in the project's folder. */
export async function hostCatalog(project: Omit<ProjectOptions, "out">): Promise<HostCatalog> {
  const { config: found, diagnostics } = await loadConfig(project);
  if (!found) return { diagnostics };
  const published = join(found.root, "catalog.json");
  const isOnlyPublished = project.spec === undefined && !existsSync(found.spec) && existsSync(published);
  const config = isOnlyPublished ? { ...found, spec: published } : found;
  const { loadCatalog } = await import("../../catalog/load.js");
  return { config, ...(await loadCatalog(shown(config.spec), { base: config.out })) };
}
