import { tracerOf } from "../contract/plugins/around.js";
import { HookError } from "../contract/hook-error.js";
import { defaultLogger, type Logger, safeLogger } from "../contract/log.js";
import type { Store } from "../contract/storage/store.js";
import type { Transport } from "../contract/transport.js";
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
import { stateOf, type StateStore } from "./state/state-store.js";
import { Registry } from "./handlers/registry.js";
import type {
  Addressing,
  BackgroundWork,
  Claims,
  Detach,
  ProviderChoices,
} from "./internals/feature-parts.js";
import type { Features } from "./internals/features.js";
import type { HostInternals } from "./internals/host-internals.js";
import { observer } from "./observer.js";
import { Lifecycle } from "./plugins/lifecycle.js";
import { tearDown } from "./plugins/registration.js";
import { TenantCache } from "./tenants/tenant-cache.js";
import { Uninstalls } from "./tenants/uninstalls.js";

/** How long `close` waits while no handler is running. */
const closeSeconds = 5;

/** Puts the parts of a host together, reports its failures, and knows what is still running. */
export class HostCore implements HostInternals {
  readonly catalog: Catalog<HostTypes>;
  readonly options: HostOptions;
  readonly logger: Logger;
  readonly store: Store;
  readonly state: StateStore;
  readonly registry: Registry;
  readonly lifecycle: Lifecycle;
  readonly tenants: TenantCache;
  readonly uninstalls: Uninstalls;
  readonly waiting: Dispatcher["waiting"] = new WaitingList();
  readonly owner: Owner;
  readonly plugins: HostInternals["plugins"] = new Map();
  readonly refused: HostInternals["refused"] = new Map();
  readonly tracer: HostInternals["tracer"];
  readonly upgrades: HostInternals["upgrades"];
  readonly uploads: HostInternals["uploads"];
  readonly detached = new Set<Promise<void>>();
  readonly clientOver: (transport: Transport) => Client;
  readonly Context = Context;
  readonly services: HostInternals["services"];
  /** The console adds an observer of its own. */
  observe: Dispatcher["observe"];
  readonly addressing: Addressing | undefined;
  readonly claims: Claims | undefined;
  readonly detach: Detach | undefined;
  readonly background: BackgroundWork | undefined;
  readonly providers: ProviderChoices | undefined;
  current: Invocation | undefined = undefined;
  closed = false;

  #pending = 0;
  #onIdle: (() => void) | undefined;
  #closing: Promise<void> | undefined;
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
    const features: Features = catalog.features ?? {};
    this.registry = new Registry(catalog, this.logger, features, options.around);
    this.tracer = tracerOf(options.around);
    this.#parallel = features.parallel;
    this.lifecycle = new Lifecycle(this);
    this.tenants = new TenantCache(this.store, this.lifecycle, options.maxCachedTenants ?? 20_000);
    this.uninstalls = new Uninstalls(this.store, this.waiting);
    this.clientOver = defineClient(catalog.hooks.map(({ name }) => name));
    this.services = servicesOf(this);
    this.observe = options.observe && observer(options.observe, this.logger);
    this.upgrades = features.upgrades;
    this.uploads = options.uploads?.attach(this as never) as HostInternals["uploads"];
    this.addressing = features.addressing;
    this.claims = features.claims?.(this);
    this.detach = features.detach?.(this);
    this.providers = features.providers?.(this);
    this.background = features.background?.(this);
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

  dispatch(invocation: Invocation, handlers: readonly Registration[], input: unknown): Promise<unknown> {
    const parallel = invocation.hook.definition.parallel ? this.#parallel : undefined;
    const run = (): Promise<unknown> =>
      parallel?.(this, invocation, handlers, input) ??
      new Dispatch(this, invocation, new HandlerList(handlers), input).start();
    return this.tracer ? this.tracer.dispatch(invocation, run) : run();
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
      for (const { plugin } of [...this.plugins.values()].reverse()) await tearDown(this, plugin);
      this.#unwatch();
      await this.#unlessStuck(this.store.close());
    }
  }

  async #finishWork(): Promise<void> {
    // Until these end, their handlers may still call the host without `ctx`.
    await Promise.all(this.detached);
    this.closed = true;
    await this.#idle();
    await this.background?.close();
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
