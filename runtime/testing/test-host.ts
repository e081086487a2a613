import { atEachLevel, type Logger } from "../contract/log.js";
import type { NameOf } from "../contract/catalog/shapes.js";
import type { CallOptions, TenantOption } from "../contract/transport.js";
import { Dispatch } from "../dispatch/dispatch.js";
import { HandlerList } from "../dispatch/handler-list.js";
import type { Owner } from "../dispatch/hook.js";
import { Invocation } from "../dispatch/invocation.js";
import { action } from "../dispatch/kinds/action.js";
import type { Catalog, Host, HostOptions } from "../host/api/host-types.js";
import type { Context, HostTypes, Plugin } from "../host/api/plugin-types.js";
import { registrationOf } from "../host/handlers/handler-options.js";
import { hookOf } from "../host/handlers/hook-of.js";
import { HostCore } from "../host/host-core.js";
import { launch } from "../host/host.js";
import { tenantOf } from "../host/routing/router.js";
import { pluginCatalogs } from "../plugin-catalogs/plugin-catalogs.js";
import { cloneJson } from "../validation/copy.js";
import { jsonIssue } from "../validation/json.js";
import { exampleHandlers, type ExampleSource } from "./examples.js";

/** A hook that the plugin invoked through `ctx.client`, whatever came of it. */
export interface Fired {
  readonly hook: string;
  readonly input: unknown;
  readonly tenant: string;
}

/** A line that the plugin or the host logged. */
export interface Logged {
  readonly level: keyof Logger;
  readonly message: string;
  readonly fields: Readonly<Record<string, unknown>>;
}

/** What has happened so far, oldest first. */
export interface Recording {
  readonly fired: Fired[];
  readonly logs: Logged[];
}

/** The options of `createHost`, less those that a test host sets itself. */
export type TestHostOptions<T extends HostTypes> = Omit<HostOptions<T>, "plugins" | "logger"> & {
  /** The host's `catalog.json`. Its examples answer each call that has no handler. */
  readonly examples?: ExampleSource | undefined;
};

/** The options of a test host, and what the context says of its dispatch. */
export interface TestContextOptions<T extends HostTypes>
  extends TestHostOptions<T>, TenantOption, Pick<CallOptions, "correlationId" | "metadata"> {
  /** Whose context it is. Default: a plugin `test` that has every capability and may make every call. */
  readonly plugin?: Plugin | undefined;
  readonly hook?: NameOf<T> | undefined;
}

class RecordingCore extends HostCore implements Recording {
  readonly fired: Fired[] = [];
  readonly logs: Logged[];

  constructor(catalog: Catalog<HostTypes>, plugin: Plugin, options: HostOptions) {
    const logs: Logged[] = [];
    const at = (level: keyof Logger) => (fields: Logged["fields"], message: string) =>
      void logs.push({ level, message, fields });
    const logger = atEachLevel(at);
    const own = plugin?.provides && { pluginCatalogs: pluginCatalogs() };
    super(catalog, { ...own, ...options, logger, plugins: [plugin] });
    this.logs = logs;
  }

  onFired(owner: Owner, hook: string, input: unknown, tenant: string): void {
    if (owner.type === "plugin")
      this.fired.push({ hook, input: jsonIssue(input) ? input : cloneJson(input), tenant });
  }
}

/**
 * A real host with one plugin, which records what that plugin fires and logs. Answer its calls with `handlers`. The
 * path or the bytes of a packed plugin run in the sandbox, with its default limits.
 */
export async function createTestHost<T extends HostTypes>(
  catalog: Catalog<T>,
  plugin: Plugin | string | URL | Uint8Array,
  { examples, ...options }: TestHostOptions<T> = {},
): Promise<Host<T> & Recording> {
  const isPacked = typeof plugin === "string" || plugin instanceof URL || ArrayBuffer.isView(plugin);
  const loaded = isPacked
    ? await (await import("../sandbox/sandboxed-plugin.js")).sandboxedPlugin(plugin)
    : plugin;
  const core = new RecordingCore(catalog, loaded, options as HostOptions);
  const host: unknown = await launchWith(core, examples);
  return { ...(host as Host<T>), fired: core.fired, logs: core.logs };
}

/** A real `ctx`, for calling one handler as a plain function. Its schedules are stored, and never run. */
export async function createTestContext<T extends HostTypes>(
  catalog: Catalog<T>,
  { examples, ...options }: TestContextOptions<T> = {},
): Promise<Context<T> & Recording> {
  const capabilities = catalog.capabilities.map(({ name }) => name);
  const plugin = options.plugin ?? { id: "test", version: "0.0.0", capabilities, calls: ["*"] };
  const core = new RecordingCore(catalog, plugin, {
    ...(options as HostOptions),
    tasks: { worker: false },
  });
  await launchWith(core, examples);

  const hook = options.hook === undefined ? anonymous : core.registry.find(options.hook).hook;
  const invocation = new Invocation(
    hook,
    tenantOf(core, options.tenant),
    undefined,
    { ...options, plugin: undefined },
    undefined,
  );
  const registration = registrationOf(
    core.plugins.get(plugin.id)?.release as Owner,
    hook.definition,
    () => {},
    {},
  );
  const ctx = new core.Context(new Dispatch(core, invocation, new HandlerList([]), undefined), registration);
  const recording = Object.getOwnPropertyDescriptors({ fired: core.fired, logs: core.logs });
  return Object.defineProperties(ctx as object, recording) as Context<T> & Recording;
}

/** Starts the host, and then gives each call that is left without a handler one that answers from the examples. */
async function launchWith(core: HostCore, examples: ExampleSource | undefined): Promise<Host> {
  const handlerOf = examples === undefined ? undefined : await exampleHandlers(examples);
  const host = (await launch(core)) as Host;
  for (const { name, kind, result } of core.catalog.hooks) {
    if (handlerOf && kind === "call" && core.registry.find(name).shared.length === 0)
      host.on(name, handlerOf(name, result !== undefined));
  }
  return host;
}

const anonymous = hookOf(
  {
    name: "test",
    kind: "action",
    description: "",
    permissions: { invoke: "host", handle: [] },
    priority: 100,
    timeout: 0,
    errorPolicy: "abort",
  },
  { action },
);
