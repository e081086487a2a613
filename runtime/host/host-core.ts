import { HookError } from "../contract/hook-error.js";
import { defaultLogger, type Logger, safeLogger } from "../contract/log.js";
import { checkedOptions } from "../contract/options.js";
import { tearDown } from "../contract/plugins/teardown.js";
import type { Store } from "../contract/storage/store.js";
import type { Tenant, TenantOption, Transport } from "../contract/transport.js";
import { Dispatch, type Dispatcher } from "../dispatch/dispatch.js";
import { messageOf } from "../dispatch/failures.js";
import { HandlerList } from "../dispatch/handler-list.js";
import { hostId, type Owner, type Registration } from "../dispatch/hook.js";
import type { Invocation } from "../dispatch/invocation.js";
import { WaitingList } from "../dispatch/waiting-list.js";
import { defineClient } from "../proxy/client-factory.js";
import type { Client } from "../proxy/client-types.js";
import { memoryStore } from "../stores/memory-store.js";
import type { Catalog, HostOptions } from "./api/host-types.js";
import type { HostTypes } from "./api/plugin-types.js";
import { Context, servicesOf } from "./context/context.js";
import { type AddOn, type Extension, provided } from "./extension.js";
import type { Features } from "./features.js";
import { wrapped } from "./handlers/around.js";
import { Registry } from "./handlers/registry.js";
import type { HostParts } from "./host-parts.js";
import { observer } from "./observer.js";
import { type PluginEntry, PluginTable } from "./plugin-table.js";
import { Lifecycle } from "./plugins/lifecycle.js";
import { tenantOf, whileOpen } from "./routing/router.js";
import { chosen } from "./routing/selection.js";
import { stateOf, type StateStore } from "./state/state-store.js";
import { GuardedHooks } from "./tenants/guarded-hooks.js";
import { Standings } from "./tenants/standings.js";
import { TenantCache } from "./tenants/tenant-cache.js";
import { Uninstalls } from "./tenants/uninstalls.js";

/** How long `close` waits while no handler is running. */
const closeSeconds = 5;

/** Puts the parts of a host together, reports its failures, and knows what is still running. */
export class HostCore implements HostParts {
  readonly catalog: Catalog<HostTypes>;
  readonly options: HostOptions;
  readonly logger: Logger;
  readonly store: Store;
  readonly state: StateStore;
  readonly registry: Registry;
  readonly plugins = new PluginTable();
  readonly standings: Standings;
  readonly guardedHooks: GuardedHooks;
  readonly lifecycle: Lifecycle;
  readonly tenants: TenantCache;
  readonly uninstalls: Uninstalls;
  readonly waiting: Dispatcher["waiting"] = new WaitingList();
  readonly owner: Owner;
  readonly clientOver: (transport: Transport) => Client;
  readonly Context = Context;
  readonly services: HostParts["services"];
  readonly extensions: Extension[] = [];
  observe: Dispatcher["observe"] = undefined;
  aroundDispatch: HostParts["aroundDispatch"] = undefined;
  serviceFields: HostParts["serviceFields"] = undefined;
  pluginHooks: HostParts["pluginHooks"] = undefined;
  current: Invocation | undefined = undefined;
  closed = false;

  #pending = 0;
  #onIdle: (() => void) | undefined;
  #closing: Promise<void> | undefined;
  readonly #keptAlive = new Set<Promise<void>>();
  readonly #parallel: Features["parallel"];
  readonly #unwatch: () => void;

  constructor(catalog: Catalog<HostTypes>, options: HostOptions) {
    this.catalog = catalog;
    this.options = options;
    this.logger = safeLogger(options.logger ?? defaultLogger);
    this.store = options.store ?? memoryStore();
    this.state = stateOf(this.store, options);
    this.owner = {
      type: "host",
      id: hostId,
      version: catalog.version,
      caller: undefined,
      trusted: true,
      allowedHosts: ["*"],
    };
    const { around, monitor, observe, pluginCatalogs, uploads } = options;
    const features: Features = { ...pluginCatalogs?.features, ...catalog.features };
    const traceHeaders = () => provided(this, "traceHeaders")?.();
    const wrap = around && ((handler: Registration["handler"]) => wrapped(around, traceHeaders, handler));
    this.registry = new Registry(catalog, this.logger, features, wrap);
    this.#parallel = features.parallel;
    this.standings = new Standings(this.plugins, options, features.upgrades);
    this.guardedHooks = new GuardedHooks(this);
    this.lifecycle = new Lifecycle(this);
    this.tenants = new TenantCache(
      this.store,
      this.standings,
      this.lifecycle,
      options.maxCachedTenants ?? 20_000,
    );
    this.uninstalls = new Uninstalls(this.store, this.waiting);
    this.clientOver = defineClient(catalog.hooks.map(({ name }) => name));
    this.services = servicesOf(this);
    if (observe) this.extend({ observe: observer(observe, this.logger) });
    for (const part of [around, monitor, uploads, pluginCatalogs, ...Object.values(features)] as (
      Partial<AddOn> | undefined
    )[])
      if (part?.attach) this.extend(part.attach(this));
    this.#unwatch = this.store.watch((tenant) => {
      this.tenants.invalidate(tenant);
      this.guard(undefined, () => this.uninstalls.follow(tenant)).catch((error: HookError) =>
        this.logFailure(error),
      );
    });
  }

  get isBusy(): boolean {
    return this.#pending > 0 || this.current !== undefined;
  }

  extend(extension: Extension): void {
    const [earlier, own] = [this.observe, extension.observe];
    this.extensions.push(extension);
    this.observe = earlier && own ? (...run) => (own(...run), earlier(...run)) : (earlier ?? own);
    this.aroundDispatch ??= extension.aroundDispatch;
    this.serviceFields ??= extension.serviceFields;
    for (const name of extension.serviceFields?.(this.owner) ?? []) Context.addService(name);
    this.pluginHooks ??= extension.pluginHooks;
  }

  tenantOf(option: string | Tenant | undefined): Tenant {
    return tenantOf(this, option);
  }

  inTenant<Result>(
    options: TenantOption | undefined,
    work: (tenant: Tenant) => Promise<Result>,
    known?: readonly string[],
  ): Promise<Result> {
    return whileOpen(this, () => work(this.tenantOf(checkedOptions(options, known)?.tenant)));
  }

  readonly standingsIn: HostParts["standingsIn"] = (state) => this.standings.in(state);
  readonly change: HostParts["change"] = (tenant, work) => this.lifecycle.change(tenant, work);
  readonly select: HostParts["select"] = (...dispatch) => chosen(this, ...dispatch);
  readonly admit: HostParts["admit"] = async (plugin, tenant, place) =>
    (await import("./admission/index.js")).admit(this, plugin, { tenant, place });

  async setPlugin(id: string, entry: PluginEntry | undefined): Promise<void> {
    const before = this.plugins.get(id);
    const dropped = before?.releases.filter((release) => !entry?.releases.includes(release)) ?? [];
    this.plugins.put(id, entry);
    for (const release of dropped) this.registry.withdraw(release);
    this.tenants.pluginsChanged((entry ?? before)?.tenant);
    await Promise.all(dropped.map(async (old) => (await import("./admission/index.js")).retire(this, old)));
  }

  dispatch(invocation: Invocation, handlers: readonly Registration[], input: unknown): Promise<unknown> {
    const parallel = invocation.hook.definition.parallel ? this.#parallel : undefined;
    const run = (): Promise<unknown> =>
      parallel?.(this, invocation, handlers, input) ??
      new Dispatch(this, invocation, new HandlerList(handlers), input).start();
    return this.aroundDispatch ? this.aroundDispatch(invocation, run) : run();
  }

  keepAlive(work: Promise<unknown>, invocation?: Invocation): void {
    this.enter();
    const ended = work
      .then(
        () => {},
        (error: HookError) => this.logFailure(error, invocation),
      )
      .finally(() => {
        this.#keptAlive.delete(ended);
        this.leave();
      });
    this.#keptAlive.add(ended);
    try {
      this.options.waitUntil?.(ended);
    } catch (err) {
      this.logger.error({ hook: invocation?.hook.name, err }, "The waitUntil option failed.");
    }
  }

  enter(): void {
    this.#pending++;
  }

  leave(): void {
    if (--this.#pending === 0) this.#onIdle?.();
  }

  async guard<Result>(hook: string | undefined, work: () => Promise<Result>): Promise<Result> {
    this.enter();
    try {
      return await work();
    } catch (cause) {
      if (cause instanceof HookError) throw cause;
      throw this.mask(new HookError("HandlerError", messageOf(cause), { hook, cause }));
    } finally {
      this.leave();
    }
  }

  logFailure(error: HookError, invocation?: Invocation): void {
    const { hook, plugin, message } = error;
    const trace = invocation && { tenant: invocation.tenantId, correlationId: invocation.correlationId };
    this.logger.error({ plugin, hook, ...trace, err: error }, message);
  }

  mask(error: HookError, invocation?: Invocation): HookError {
    if (!this.options.maskErrors || error.code !== "HandlerError") return error;
    this.logFailure(error, invocation);
    const { hook, plugin } = error;
    return new HookError("HandlerError", `${hook ?? "The request"} failed. The host's log has the cause.`, {
      hook,
      plugin,
    });
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#drain());
  }

  async #drain(): Promise<void> {
    try {
      await this.#unlessStuck(this.#finishWork());
    } finally {
      this.closed = true;
      for (const { plugin } of this.plugins.releases.reverse()) await tearDown(plugin, this.logger);
      this.#unwatch();
      await this.#unlessStuck(this.store.close());
    }
  }

  async #finishWork(): Promise<void> {
    // Until these end, their handlers may still call the host without `ctx`.
    await Promise.all(this.#keptAlive);
    this.closed = true;
    await this.#idle();
    for (const each of this.extensions.toReversed()) await each.close?.();
    await this.#idle();
  }

  /** Waits for work, but not for a store that never answers. A running handler has its own timeout. */
  #unlessStuck(work: Promise<void>): Promise<void> {
    let timer: ReturnType<typeof setInterval>;
    let seconds = 0;
    const stuck = new Promise<void>((resolve) => {
      timer = setInterval(() => {
        seconds = [...this.waiting].length > 0 ? 0 : seconds + 1;
        if (seconds < closeSeconds) return;
        this.logger.warn({}, `The host has waited ${seconds} s for its store, and closes without it.`);
        resolve();
      }, 1000);
    });
    return Promise.race([work, stuck]).finally(() => clearInterval(timer));
  }

  async #idle(): Promise<void> {
    while (this.#pending > 0) await new Promise<void>((resolve) => (this.#onIdle = resolve));
  }
}
