import { HookError } from "../contract/hook-error.js";
import type { Transport } from "../contract/transport.js";
import { Dispatch, type Dispatcher } from "../dispatch/dispatch.js";
import { messageOf } from "../dispatch/failures.js";
import type { Owner, Registration } from "../dispatch/hook.js";
import type { Invocation } from "../dispatch/invocation.js";
import { Plan } from "../dispatch/plan.js";
import { defineClient } from "../proxy/client-factory.js";
import type { Client } from "../proxy/client-types.js";
import { memoryStore } from "../stores/memory-store.js";
import type { Store } from "../stores/store.js";
import { contextClass } from "./context.js";
import type { BackgroundWork, Features, ProviderChoices } from "./features.js";
import type { Catalog, HostOptions } from "./host-types.js";
import type { Kernel } from "./kernel.js";
import { Lifecycle } from "./lifecycle.js";
import { defaultLogger, type Logger } from "./log.js";
import { observer } from "./observer.js";
import type { HostTypes } from "./plugin-types.js";
import { Registry } from "./registry.js";
import { hostId } from "./selection.js";
import { Tenants } from "./tenants.js";

/** Puts the parts of a host together, reports its failures, and knows what is still running. */
export class Core implements Kernel {
  readonly catalog: Catalog<HostTypes>;
  readonly options: HostOptions;
  readonly logger: Logger;
  readonly store: Store;
  readonly registry: Registry;
  readonly lifecycle: Lifecycle;
  readonly tenants: Tenants;
  readonly owner: Owner;
  readonly plugins: Kernel["plugins"] = new Map();
  readonly detached = new Set<Promise<void>>();
  readonly clientOver: (transport: Transport) => Client;
  readonly Context: Dispatcher["Context"];
  readonly observe: Dispatcher["observe"];
  readonly features: Features;
  readonly background: BackgroundWork | undefined;
  readonly providers: ProviderChoices | undefined;
  stack: Dispatcher["stack"] = { top: undefined };
  closed = false;

  #pending = 0;
  #onIdle: (() => void) | undefined;
  #closing: Promise<void> | undefined;
  readonly #unwatch: () => void;

  constructor(catalog: Catalog<HostTypes>, options: HostOptions) {
    this.catalog = catalog;
    this.options = options;
    this.logger = options.logger ?? defaultLogger;
    this.store = options.store ?? memoryStore();
    this.owner = {
      type: "host",
      id: hostId,
      version: catalog.version,
      caller: undefined,
      trusted: true,
      allowedHosts: ["*"],
    };
    this.features = catalog.features ?? {};
    this.registry = new Registry(catalog, this.logger, this.features);
    this.lifecycle = new Lifecycle(this);
    this.tenants = new Tenants(this.store, this.lifecycle, options.maxCachedTenants ?? 20_000);
    this.clientOver = defineClient(catalog.hooks.map(({ name }) => name));
    this.Context = contextClass(this, this.clientOver);
    this.observe = options.observe && observer(options.observe, this.logger);
    this.providers = this.features.providers?.(this);
    this.background = this.features.background?.(this);
    this.#unwatch = this.store.watch((tenant) => this.tenants.invalidate(tenant));
  }

  get isBusy(): boolean {
    return this.#pending > 0 || this.stack.top !== undefined;
  }

  dispatch(invocation: Invocation, handlers: readonly Registration[], input: unknown): Promise<unknown> {
    return new Dispatch(this, invocation, new Plan(handlers), input).start();
  }

  enter(): void {
    this.#pending++;
    // Made anew to stay in the young generation, where each async turn writes to it faster (the action benchmark).
    this.stack = { top: this.stack.top };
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
      throw this.reveal(new HookError("HandlerError", messageOf(cause), { hook, cause }));
    } finally {
      this.leave();
    }
  }

  passOver(error: HookError, invocation?: Invocation): void {
    const { hook, plugin, message } = error;
    const trace = invocation && { tenant: invocation.tenantId, correlationId: invocation.correlationId };
    this.logger.error({ plugin, hook, ...trace, err: error }, message);
  }

  reveal(error: HookError, invocation?: Invocation): HookError {
    if (!this.options.maskErrors || error.code !== "HandlerError") return error;
    this.passOver(error, invocation);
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
    // Until these end, their handlers may still call the host without `ctx`.
    await Promise.all(this.detached);
    this.closed = true;
    try {
      await this.#idle();
      await this.background?.close();
      await this.#idle();
    } finally {
      this.#unwatch();
      await this.store.close();
    }
  }

  async #idle(): Promise<void> {
    while (this.#pending > 0) await new Promise<void>((resolve) => (this.#onIdle = resolve));
  }
}
