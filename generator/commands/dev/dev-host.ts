import type { Firing } from "../../../runtime/console/firing.js";
import { isAddressed } from "../../../runtime/contract/catalog/roles.js";
import type { TwoWayTransport } from "../../../runtime/contract/transport.js";
import type {
  Caller,
  Connectable,
  Host,
  HostOptions,
  InvokeOptions,
  Remover,
} from "../../../runtime/runtime.js";
import { startHost } from "../../../runtime/runtime.js";
import { type GuestManifest, sandboxedPlugin } from "../../../runtime/sandbox.js";
import type { Hook, Model } from "../../model/model.js";
import { codeModel, hostOf } from "../../model/plugin-models.js";
import { sampleOf } from "../../model/schema/samples/sample.js";
import { schemaContext } from "../../validators/schema-context.js";
import { liveCatalog } from "../mock/live-catalog.js";
import { answerFromCatalog, callerOfAll } from "../mock/mock-host.js";

/** A real host with one plugin in the sandbox, and the catalog's examples behind its calls. */
export interface DevHost {
  readonly host: Host;
  /** The host as the author's requests reach it: they may also fire what only the host may. */
  readonly opened: Connectable;
  readonly caller: Caller;
  readonly firing: Firing;
  /** Runs this packed plugin in place of the last. If it throws, the last one stays. */
  load(bytes: Uint8Array, manifest: GuestManifest, project: Model): Promise<void>;
}

/** Starts the host, as yet without its plugin. */
export async function devHost(
  project: Model,
  options: Pick<HostOptions, "logger" | "observe" | "pluginCatalogs">,
): Promise<DevHost> {
  const model = hostOf(project);
  const host = await startHost(liveCatalog(model), options);
  const schemas = schemaContext(model);
  const caller = callerOfAll(model, "dev");
  /** The host's hooks, and those of the plugin's own catalog. */
  let known = codeModel(project);
  const hookOf = (asked: string): Hook | undefined => known.hooks.find(({ name }) => name === asked);
  let running: GuestManifest | undefined;
  const handles = (manifest: GuestManifest | undefined, name: string): boolean =>
    manifest?.handlers.some(({ hook }) => hook === name) ?? false;

  // A call has one handler, so its example makes way for the plugin's.
  const examples = new Map<Hook, Remover>();
  function answerAllBut(...plugins: (GuestManifest | undefined)[]): void {
    for (const hook of model.hooks.filter(({ kind }) => kind === "call")) {
      if (plugins.some((each) => handles(each, hook.name))) {
        examples.get(hook)?.();
        examples.delete(hook);
      } else if (!examples.has(hook)) examples.set(hook, answerFromCatalog(host, hook, schemas).remove);
    }
  }
  answerAllBut();

  function connect(base: InvokeOptions = {}): TwoWayTransport {
    const [outside, own] = [host.connect(base), host.connect({ ...base, caller: undefined })];
    return {
      invoke(name, params, given) {
        const hook = hookOf(name);
        const isForPlugin = hook && isAddressed(hook) && handles(running, name);
        const plugin = given?.plugin ?? (isForPlugin ? running?.id : undefined);
        return (hook?.permissions.invoke === "host" ? own : outside).invoke(name, params, {
          ...given,
          plugin,
        });
      },
      async list(query) {
        const routed = new Set((await outside.list()).map(({ name }) => name));
        return (await own.list(query)).filter(({ name }) => routed.has(name) || handles(running, name));
      },
      listen: (...rest) => outside.listen(...rest),
      removeFilter: (...rest) => outside.removeFilter(...rest),
      claim: (...rest) => outside.claim(...rest),
    };
  }

  const inputOf = ({ input, examples }: Hook): unknown =>
    examples.find((each) => each.input !== undefined)?.input ??
    (input === undefined ? undefined : sampleOf(input, schemaContext(known)));

  return {
    host,
    caller,
    opened: { ...host, connect },
    firing: {
      hooks: () =>
        [...new Map(running?.handlers.map(({ hook, kind }) => [hook, kind]))].map(([name, kind]) => {
          const hook = hookOf(name);
          const description = hook?.description ?? "";
          return { name, kind: hook?.kind ?? kind ?? "action", description, input: hook && inputOf(hook) };
        }),
      fire(name, input, tenant) {
        const { kind = "action" } = running?.handlers.find(({ hook }) => hook === name) ?? {};
        return connect({ caller, tenant }).invoke(name, input, hookOf(name) ? {} : { kind });
      },
    },
    async load(bytes, manifest, latest) {
      // The plugins that it requires are not here.
      const { requires: _requires, ...plugin } = await sandboxedPlugin(bytes);
      const previous = running;
      answerAllBut(previous, manifest);
      try {
        await (previous?.id === manifest.id ? host.plugins.replace(plugin) : host.plugins.register(plugin));
        running = manifest;
        known = codeModel(latest);
        if (previous && previous.id !== manifest.id) await host.plugins.unregister(previous.id);
      } finally {
        answerAllBut(running);
      }
    },
  };
}
