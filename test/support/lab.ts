import { afterEach } from "vitest";
import { generatedProject } from "./project.js";

// One small hook for each rule of the dispatcher.
export const project = await generatedProject(
  `
hookspec: 1
info: { name: lab, version: 2.0.0 }
capabilities:
  notes:read: Read notes.
  notes:write: Change notes.
  listen: Hear guarded events.
open:
  action: { permissions: { invoke: [listen], handle: [listen] } }
  filter: { priority: 10 }
schemas:
  Note:
    type: object
    required: [title]
    properties: { title: { type: string }, tags: { type: array, items: { type: string } } }
  Count: { type: integer }
hooks:
  notes.get:
    kind: call
    description: Fetch one note.
    permissions: { invoke: [notes:read] }
    input: { type: object, required: [id], properties: { id: { type: string } } }
    output: Note
  notes.listRecent:
    kind: call
    description: List what was changed lately.
    permissions: { invoke: [notes:read] }
    input: { type: object, properties: { limit: { type: integer } } }
    output: { type: array, items: { $ref: Note } }
  notes.purge: { kind: call, description: Remove every note., permissions: { invoke: host } }
  notes.count: { kind: call, description: Count them., output: Count, permissions: { handle: [] } }
  notes.old: { kind: call, description: A relic., deprecated: Use notes.get. }
  editor.read:
    kind: call
    description: Read the open note.
    target: [resource, pane]
    timeout: 300
    permissions: { handle: [notes:write] }
    input: { type: object, required: [resource], properties: { resource: { type: string }, pane: { type: string } } }
    output: { type: string }
  lab.action: { kind: action, description: An action., input: true, permissions: { invoke: [] } }
  lab.other: { kind: action, description: Another action., input: true, permissions: { invoke: [] } }
  lab.detached: { kind: action, description: A detached action., detached: true, input: true, permissions: { invoke: [] } }
  lab.durable: { kind: action, description: A durable action., durable: true, input: true, permissions: { invoke: [] } }
  lab.guarded: { kind: action, description: A guarded action., permissions: { handle: [listen] } }
  lab.trusted: { kind: action, description: For trusted code., trusted: true }
  lab.filter: { kind: filter, description: A filter., input: Count, permissions: { invoke: [] } }
  lab.strict: { kind: filter, description: A strict filter., input: Count, onVoid: error }
  lab.cancellable: { kind: filter, description: A cancellable filter., input: Count, cancellable: true }
  lab.field:
    kind: filter
    description: A filter of one field.
    value: note
    input: { type: object, required: [note], properties: { note: { $ref: Note }, author: { type: string } } }
  lab.gate: { kind: gate, description: A gate., input: true }
  lab.check: { kind: gate, description: A check that anyone may ask for., input: true, permissions: { invoke: [] } }
  lab.first: { kind: first, description: A first., input: true, output: { type: [integer, string, boolean] } }
  lab.collect:
    kind: collect
    description: A collect.
    input: true
    dedupeBy: key
    output: { type: object, required: [n], properties: { n: { type: integer }, key: { type: string } } }
  lab.together: { kind: action, description: Side by side., parallel: true }
  lab.gather:
    kind: collect
    description: A collect side by side.
    parallel: true
    errorPolicy: continue
    dedupeBy: key
    output: { type: object, properties: { key: { type: string } } }
  lab.provider: { kind: provider, description: A provider., input: true, output: { type: string } }
  lab.task: { kind: task, description: A task., input: true, output: { type: string } }
  plugin.install: { role: install, description: Installed. }
  plugin.activate: { role: activate, description: Enabled. }
  plugin.deactivate: { role: deactivate, description: Disabled. }
  plugin.upgrade: { role: upgrade, description: Upgraded. }
  plugin.uninstall: { role: uninstall, description: Uninstalled. }
`,
  { outputs: ["code"] },
);

export const { catalog, createHost, unimplemented } = await project.import("generated/server.ts");
export const { createHooksProxy } = await project.import("generated/client.ts");

const hosts: { close(): Promise<void> }[] = [];
afterEach(() => Promise.all(hosts.splice(0).map((host) => host.close())));

/** A host on the catalog above, with what it logs in `logs`. It is closed when the test ends. */
export async function labHost(options = {}) {
  const logs: object[] = [];
  const at = (level) => (fields, message) => logs.push({ level, message, ...fields });
  const logger = { debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error") };
  const host = await createHost({ logger, ...options });
  hosts.push(host);
  return { ...host, logs };
}

export const plugin = (id, hooks = {}, rest = {}) => ({ id, version: "1.0.0", hooks, ...rest });

export const caller = (rest = {}) => ({
  id: "applet",
  apiVersion: 1,
  capabilities: [],
  hooks: { calls: [] },
  ...rest,
});

/** The error that a promise rejects with. */
export const failureOf = (promise) =>
  promise.then(
    (value) => Promise.reject(new Error(`Expected a failure, got ${JSON.stringify(value)}`)),
    (error) => error,
  );

/** A promise with its `resolve`. */
export function latch() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  return { open, opened };
}

export const never = () => new Promise(() => {});

export const throwing = (thrown) => () => {
  throw thrown;
};

/** Runs `work` as a handler of the plugin `probe`, and gives its result. */
export async function probeHost(options = {}, manifest = {}) {
  let job;
  const probe = plugin(
    "probe",
    { "lab.task": async (_, ctx) => ((job.result = await job.work(ctx)), "") },
    manifest,
  );
  const host = await labHost({ ...options, plugins: [probe, ...(options["plugins"] ?? [])] });
  const inside = async (work, invocation = {}) => {
    const own = (job = { work, result: undefined });
    await host.invoke("lab.task", {}, { plugin: "probe", ...invocation });
    return own.result;
  };
  return { ...host, inside };
}
