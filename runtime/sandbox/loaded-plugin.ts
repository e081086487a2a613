import type { Log } from "../contract/log.js";
import type { BaseContext } from "../host/api/plugin-types.js";
import type { LinkOptions } from "../transports/guest/guest-link.js";
import type { Snapshot } from "./engine/program.js";
import { InstanceCache } from "./instance-cache.js";
import type { Loaded, Sandbox } from "./lifecycle.js";
import type { SnapshotHolder } from "./threads/snapshot-cache.js";

interface Memory {
  readonly snapshot: Snapshot;
  readonly instances: InstanceCache;
  /**
   * Never touched, so it takes no memory. V8 does not count a shared buffer when it decides to collect garbage, and
   * without this would keep gigabytes of unloaded snapshots.
   */
  readonly collectorHint: ArrayBuffer;
}

/** A plugin's snapshot and instances. The pool may unload them between runs, and the next run then loads them again. */
export class LoadedPlugin implements SnapshotHolder {
  usedAt: number | undefined;
  /** Writes what the plugin logged when it was last loaded. */
  replayLogs: (log: Log) => void = () => {};
  readonly #sandbox: Sandbox;
  readonly #load: (tenant?: string) => Promise<Loaded>;
  readonly #instancesOf: (snapshot: Snapshot) => InstanceCache;
  #memory: Memory | undefined;
  #loading: Promise<Memory> | undefined;
  #runs = 0;

  constructor(
    sandbox: Sandbox,
    load: (tenant?: string) => Promise<Loaded>,
    maxInstances: number,
    linkOptions: (tenant: string) => LinkOptions,
  ) {
    this.#sandbox = sandbox;
    this.#load = load;
    this.#instancesOf = (snapshot) => new InstanceCache(sandbox, snapshot, maxInstances, linkOptions);
  }

  get isBusy(): boolean {
    return this.#runs > 0;
  }

  async snapshot(): Promise<Snapshot> {
    return (this.#memory ?? (await this.#loaded(undefined))).snapshot;
  }

  async handle(key: number, input: unknown, ctx: BaseContext): Promise<unknown> {
    this.#runs++;
    try {
      const { instances } = this.#memory ?? (await this.#loaded(ctx.tenant.id));
      return await instances.handle(key, input, ctx);
    } finally {
      this.#runs--;
      this.usedAt = performance.now();
    }
  }

  unload(): void {
    this.#memory?.instances.clear();
    this.#memory = undefined;
    this.#sandbox.pool.snapshots.delete(this);
  }

  /** `tenant` pays for the CPU time. */
  #loaded(tenant: string | undefined): Promise<Memory> {
    return (this.#loading ??= this.#load(tenant)
      .then(({ snapshot, replayLogs }) => {
        const { length } = snapshot.heap;
        this.replayLogs = replayLogs;
        this.#memory = {
          snapshot,
          instances: this.#instancesOf(snapshot),
          collectorHint: new ArrayBuffer(length),
        };
        this.#sandbox.pool.snapshots.add(this, length);
        return this.#memory;
      })
      .finally(() => (this.#loading = undefined)));
  }
}
