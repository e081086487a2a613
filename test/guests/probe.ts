import { readFileSync } from "node:fs";
import { startHost } from "hookspec/runtime";
import { onTestFinished } from "vitest";
import { generatedProject } from "../support/project.js";

const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), "utf8");

/** The catalog that every probe is written against. */
export const probeCatalog = fixture("catalog.yaml");

/** A project with that catalog in spec/, its generated code, and the probe in TypeScript as probe.ts. */
export const probeProject = await generatedProject(probeCatalog, { outputs: ["code"] });
probeProject.write({ "probe.ts": fixture("probe.ts.txt") });

export const { catalog } = await probeProject.import("generated/server.ts");

/** A host on that catalog, with what it logs in `logs`. It is closed when the test ends. */
export async function probeHost(plugins, options = {}) {
  const logs = [];
  const at = (level) => (fields, message) => void logs.push({ level, message, ...fields });
  const logger = { debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error") };
  const host = await startHost(catalog, { plugins, logger, tasks: { retryDelay: 10 }, ...options });
  onTestFinished(() => host.close());
  return { ...host, logs };
}
