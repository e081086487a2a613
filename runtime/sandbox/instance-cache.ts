import type { BaseContext } from "../host/api/plugin-types.js";
import type { Channel } from "../transports/bridge/channel.js";
import { crashError, GuestLink, type LinkOptions } from "../transports/guest/guest-link.js";
import { type Head, headOf, isError } from "./engine/head.js";
import type { Snapshot } from "./engine/program.js";
import type { Sandbox } from "./lifecycle.js";
import type { Thread } from "./threads/thread.js";

/** The host's side of one tenant's instance. */
interface Entry {
  readonly link: GuestLink;
  readonly thread: Thread;
  runs: number;
  /** It has asked to be replaced. */
  isRetired: boolean;
  /** The link of the one that it replaced, which is open until its runs have ended. */
  readonly replaced: GuestLink | undefined;
}

/** One plugin's instances, by tenant. Each has a link of its own, so none can name another tenant's run. */
export class InstanceCache {
  readonly #sandbox: Sandbox;
  readonly #snapshot: Snapshot;
  readonly #size: number;
  readonly #linkOptions: (tenant: string) => LinkOptions;
  /** The one that was used last is last. */
  readonly #entries = new Map<string, Entry>();

  constructor(
    sandbox: Sandbox,
    snapshot: Snapshot,
    size: number,
    linkOptions: (tenant: string) => LinkOptions,
  ) {
    this.#sandbox = sandbox;
    this.#snapshot = snapshot;
    this.#size = size;
    this.#linkOptions = linkOptions;
  }

  async handle(key: number, input: unknown, ctx: BaseContext): Promise<unknown> {
    const tenant = ctx.tenant.id;
    const entry = this.#entryOf(tenant);
    this.#entries.delete(tenant);
    this.#entries.set(tenant, entry);
    entry.runs++;
    entry.thread.hold();
    try {
      return await entry.link.handle(key, input, ctx);
    } finally {
      entry.thread.release();
      if (--entry.runs === 0 && this.#entries.get(tenant) !== entry) entry.link.close();
      if (this.#entries.size > this.#size) this.#evict(this.#size);
    }
  }

  /** Closes all instances. One that has runs under way is closed when they end. */
  clear(): void {
    this.#evict(0);
    this.#entries.clear();
  }

  #entryOf(tenant: string): Entry {
    const known = this.#entries.get(tenant);
    if (!known?.link.isOpen) return this.#open(tenant, undefined);
    // Never more than two at once, or a tenant could multiply its memory.
    if (!known.isRetired || known.replaced?.isOpen) return known;
    if (known.runs === 0) known.link.close();
    return this.#open(tenant, known.link);
  }

  #evict(size: number): void {
    for (const [tenant, { link, runs }] of this.#entries) {
      if (this.#entries.size <= size) return;
      if (runs > 0) continue;
      this.#entries.delete(tenant);
      link.close();
    }
  }

  #open(tenant: string, replaced: GuestLink | undefined): Entry {
    const { pool, name, limits, mapStacks } = this.#sandbox;
    const thread = pool.thread();
    let id = 0;
    const channel: Channel = {
      listen: (onMessage) => {
        id = thread.open(
          { program: { name, limits, code: this.#snapshot }, tenant },
          {
            onReport: (message) => {
              if (typeof message !== "string") {
                if ("error" in message)
                  link.fail(message.id, crashError(message.error, "tenant", message.isCulprit));
                else entry.isRetired = true;
                return;
              }
              const head = headOf(message) as Head;
              onMessage(mayHoldStack(message, head) ? mapStacks(message) : message);
              // The engine has stopped its clocks for this run, so nothing else would end it.
              if (head.type === "answer") link.requireAnswered(head.id);
            },
            onLoss: (error) => link.closeAfterCrash(error, false),
          },
        );
      },
      send: (message) => thread.send(id, message),
      close: () => thread.close(id),
    };
    const link = new GuestLink(channel, this.#linkOptions(tenant));
    const entry: Entry = { link, thread, runs: 0, isRetired: false, replaced };
    return entry;
  }
}

/** Results and stored values stay as they are, whatever text they hold. */
function mayHoldStack(message: string, head: Head): boolean {
  return head.type === "log" || isError(message, head);
}
