import { HookError } from "../../contract/hook-error.js";
import type { Logger } from "../../contract/log.js";
import { invokeOptions, nearMissFault } from "../../contract/options.js";
import {
  type HandlerOptions,
  type HookSummary,
  type Listener,
  type OpenKind,
  type Remover,
  summaryOf,
  type Target,
  type TransportOptions,
  type TwoWayTransport,
} from "../../contract/transport.js";
import { hostId, type Owner } from "../../dispatch/hook.js";
import type { Identity, Invocation } from "../../dispatch/invocation.js";
import type { Registering } from "../../proxy/pending-remover.js";
import type { InvokeOptions } from "../api/host-types.js";
import { admit, mayInvoke } from "../../dispatch/permissions.js";
import type { HostParts } from "../host-parts.js";
import { textFault } from "../../contract/identifiers.js";
import { claim } from "./claim.js";
import { closedError, invoke, tenantOf } from "./router.js";
import { search } from "./search.js";

/** The handler whose `ctx.client` a connection serves. */
interface Nesting {
  readonly owner: Owner;
  readonly parent: Invocation;
}

const transactionPerCall =
  "The option transaction goes to host.client or host.invoke, not to one call of a client.";

/** The in-process transport: one caller in one tenant. */
export class Connection implements TwoWayTransport {
  readonly #host: HostParts;
  readonly #base: InvokeOptions & Identity;
  readonly #nesting: Nesting | undefined;
  readonly #hasDefaults: boolean;

  constructor(host: HostParts, base: InvokeOptions & Identity = {}, nesting?: Nesting) {
    this.#host = host;
    this.#base = base;
    this.#nesting = nesting;
    this.#hasDefaults = (base.correlationId ?? base.metadata ?? base.plugin) !== undefined;
  }

  invoke(name: string, params: unknown, options?: TransportOptions): Promise<unknown> {
    const fault =
      options &&
      ((options as InvokeOptions).transaction ? transactionPerCall : nearMissFault(options, invokeOptions));
    if (fault) return Promise.reject(new HookError("InvalidParams", fault, { hook: name }));
    const base = this.#base;
    const nesting = this.#nesting;
    if (nesting) this.#host.onFired?.(nesting.owner, name, params, nesting.parent.tenantId);
    if (this.#hasDefaults) {
      options = {
        ...options,
        correlationId: options?.correlationId ?? base.correlationId,
        plugin: options?.plugin ?? base.plugin,
        metadata: { ...base.metadata, ...options?.metadata },
      };
    }
    return invoke(this.#host, name, params, base, options, base.signal, nesting?.parent);
  }

  async list(query?: string): Promise<HookSummary[]> {
    this.#enter(undefined);
    const { caller, owner } = this.#base;
    const hooks = this.#host.catalog.hooks.filter((hook) =>
      mayInvoke(caller, hook, owner?.type === "plugin"),
    );
    const listed = (query?.trim() ? await search(this.#host, hooks, query) : hooks).map(summaryOf);
    return this.#host.pluginHooks?.list(listed, this.#base, this.#nesting?.parent, query) ?? listed;
  }

  listen(kind: OpenKind, name: string, listener: Listener, options?: HandlerOptions): Registering {
    return registering(() => {
      if (kind !== "action" && kind !== "filter") {
        throw new HookError("InvalidParams", "A client listens only to actions and filters.", { hook: name });
      }
      const { registry } = this.#host;
      registry.find(name, kind);
      const tenant = this.#enter(name);
      return registry.add(this.#owner(), name, listener, { options, kind, tenant });
    });
  }

  async removeFilter(name: string, listener?: Listener): Promise<boolean> {
    const { registry } = this.#host;
    const set = registry.find(name, "filter");
    const tenant = this.#enter(name);
    const { type, id } = this.#owner();
    return registry.removeLocal(
      [set],
      tenant,
      ({ owner, given }) =>
        owner.type === type && owner.id === id && (listener === undefined || given === listener),
    );
  }

  claim(target: Target, listeners: Readonly<Record<string, Listener>>): Registering {
    return registering(() => {
      const tenant = this.#enter(undefined);
      return claim(this.#host, this.#owner(), tenant, target, listeners);
    });
  }

  /** Where a client logs a refusal that nobody awaited. */
  get logger(): Logger {
    return this.#host.logger;
  }

  /** The tenant's id, once the caller is known to belong there. */
  #enter(hook: string | undefined): string {
    if (this.#host.closed) throw closedError(hook);
    const { id } = tenantOf(this.#host, this.#base.tenant);
    if (this.#base.caller !== undefined) admit(this.#base.caller, id, hook);
    return id;
  }

  #owner(): Owner {
    if (this.#nesting) return this.#nesting.owner;
    const { caller } = this.#base;
    if (caller === undefined) return this.#host.owner;
    const fault = caller.id === hostId ? "is the host's own" : textFault(caller.id, "name");
    if (fault !== undefined)
      throw new HookError("PermissionDenied", `This caller may not handle hooks: its id ${fault}.`);
    return { type: "caller", id: caller.id, version: "", caller, trusted: false, allowedHosts: [] };
  }
}

function registering(register: () => Remover): Registering {
  try {
    const removeNow = register();
    return Object.assign(Promise.resolve(removeNow), { removeNow });
  } catch (error) {
    return Promise.reject(error);
  }
}
