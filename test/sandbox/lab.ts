import { mkdirSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { action, filter, gate } from "hookspec/features";
import { startHost } from "hookspec/runtime";
import { sandboxedPlugin } from "hookspec/sandbox";
import { onTestFinished } from "vitest";
import { pack } from "../../generator/commands/pack/pack.js";
import { createProject, repository } from "../support/project.js";

const anything = { acceptsMissing: true, issuesIn: () => undefined };
const hook = (name, kind, more = {}) => ({
  name,
  kind,
  description: name,
  permissions: { invoke: [], handle: [] },
  priority: 100,
  timeout: 0,
  errorPolicy: "abort",
  ...more,
});

/** No hook has a timeout but `lab.brief`, so that only the sandbox's limits can end a run, however busy the machine. */
export const catalog = {
  format: 1,
  name: "lab",
  version: "1.0.0",
  capabilities: [{ name: "admin", description: "Anything." }],
  hooks: [
    hook("lab.run", "call", { input: anything, result: anything }),
    hook("lab.brief", "call", { input: anything, result: anything, timeout: 100 }),
    hook("lab.admin", "call", { permissions: { invoke: ["admin"], handle: "host" } }),
    hook("lab.action", "action", { input: anything }),
    hook("lab.filter", "filter", { input: anything, result: anything }),
    hook("lab.field", "filter", { input: anything, result: anything, value: "note" }),
    hook("lab.gate", "gate", { input: anything }),
    hook("lab.trusted", "action", { trusted: true }),
  ],
  features: { action, filter, gate },
  tools: async () => [],
};

/** A project with these files, and these of the repository's packages. */
export function projectWith(files, packages: string[] = []) {
  const project = createProject(files);
  for (const name of packages) {
    mkdirSync(dirname(project.path(`node_modules/${name}`)), { recursive: true });
    symlinkSync(join(repository, "node_modules", name), project.path(`node_modules/${name}`), "junction");
  }
  return project;
}

/** The packed file of a module. */
export async function packed(source, packages = []) {
  const { root } = projectWith({ "plugin.ts": source }, packages);
  const { bytes, diagnostics } = await pack({ entry: "plugin.ts", cwd: root });
  if (!bytes) throw new Error(diagnostics.map(({ message }) => message).join("\n"));
  return bytes;
}

/** A plugin whose handlers run the function that their input holds as `code`. That function gets `ctx` and the input. */
export const labSource = `
  const run = (input, ctx) => (0, eval)("(" + input.code + ")")(ctx, input);
  const names = ["run", "brief", "action", "filter", "field", "gate"].map((name) => "lab." + name);
  export default {
    id: "lab",
    version: "1.0.0",
    calls: ["lab.run"],
    allowedHosts: [],
    hooks: Object.fromEntries(names.map((name) => [name, run])),
  };`;

let lab;

/** A host that is closed when the test ends, with what it logs in `logs`. */
export async function hostOf(plugins, options = {}) {
  const logs = [];
  const at = (level) => (fields, message) => void logs.push({ level, message, ...fields });
  const logger = { debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error") };
  const host = await startHost(catalog, { plugins, logger, ...options });
  onTestFinished(() => host.close());
  return { ...host, logs };
}

/** A host with that plugin in the sandbox. `run` sends it a function, which can use nothing from around it. */
export async function labHost({ file, limits, ...options } = {}) {
  const bytes = file ?? (await (lab ??= packed(labSource)));
  const plugin = await sandboxedPlugin(bytes, { ...options, limits: { cpuMs: 50_000, ...limits } });
  const host = await hostOf([plugin]);
  const run = (code, { tenant = "acme", hook = "lab.run", signal, ...input } = {}) =>
    host.invoke(hook, { code: String(code), ...input }, { tenant, signal });
  return { ...host, run };
}
