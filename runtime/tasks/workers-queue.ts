// oxlint-disable-next-line triple-slash-reference -- The module exists only after a build.
/// <reference path="../../scripts/wait-until.d.ts" />
import { platformWaitUntil } from "#wait-until";
import { HookError } from "../contract/hook-error.js";
import type { Logger } from "../contract/log.js";
import type {
  Address,
  Change,
  Consumer,
  Entry,
  Queue,
  Selection,
  Category,
} from "../contract/storage/queue.js";
import type { BackgroundPort } from "./api/background.js";
import type { WaitUntil } from "./wait-until.js";

/** Cloudflare ends a request's work 30 seconds after its response. */
const longestWait = 25_000;

/** By how much a request outlasts the timer of its alarm. */
const margin = 50;

/** The memory queue on Cloudflare Workers. It keeps the request that stores some work alive until that has run. */
export class WorkersQueue implements Queue {
  readonly #queue: Required<Queue>;
  readonly #logger: Logger;
  #waitUntil: WaitUntil | undefined;
  #isConsumed = false;
  #hasWarned = false;

  constructor(queue: Required<Queue>, { logger, waitUntil }: BackgroundPort) {
    this.#queue = queue;
    this.#logger = logger;
    this.#waitUntil = waitUntil;
  }

  get(address: Address): Promise<Entry | undefined> {
    return this.#queue.get(address);
  }

  list(tenant: string, category: Category, selection?: Selection): Promise<Entry[]> {
    return this.#queue.list(tenant, category, selection);
  }

  trim(tenant: string, category: Category, keep: number, plugin?: string): Promise<void> {
    return this.#queue.trim(tenant, category, keep, plugin);
  }

  listParked(after: Pick<Entry, "parkedAt" | "revision">, limit: number): Promise<Entry[]> {
    return this.#queue.listParked(after, limit);
  }

  async commit(changes: readonly Change[]): Promise<boolean> {
    const isDelivery = changes.some(({ before, after }) => !before && after?.shelf === "delivery");
    if (isDelivery && this.#isConsumed && !this.#waitUntil) {
      throw new HookError(
        "NotImplemented",
        'On Cloudflare Workers this durable action would never run. Import waitUntil from "cloudflare:workers", and pass it to createHost.',
      );
    }
    if (!(await this.#queue.commit(changes))) return false;
    for (const { before, after } of changes)
      if (after?.alarm && after.alarm.id !== before?.alarm?.id) this.#stayUntil(after.alarm.at, after);
    return true;
  }

  async consume(consumer: Consumer): Promise<() => Promise<void>> {
    this.#waitUntil = (await platformWaitUntil()) ?? this.#waitUntil;
    this.#isConsumed = true;
    return this.#queue.consume({
      // Work that waited for a free place would run in another request, which may end first.
      concurrency: Infinity,
      report: (error) => consumer.report(error),
      ring: (address, alarm, signal) => {
        const work = consumer.ring(address, alarm, signal);
        this.#stayFor(work.catch(() => {}));
        return work;
      },
    });
  }

  #stayFor(work: Promise<void>): void {
    const waitUntil = this.#waitUntil;
    try {
      waitUntil?.(work);
    } catch (err) {
      this.#logger.error({ err }, "waitUntil failed, so background work may not finish.");
    }
  }

  #stayUntil(time: number, { tenant, plugin }: Entry): void {
    const wait = Math.max(time - Date.now(), 0);
    if (wait <= longestWait) {
      this.#stayFor(new Promise((resolve) => setTimeout(resolve, wait + margin)));
    } else if (!this.#hasWarned) {
      this.#hasWarned = true;
      this.#logger.warn(
        { tenant, plugin, dueAt: new Date(time).toISOString() },
        "On Cloudflare Workers, schedules and retries that are due after their request has ended do not run. Use a Cron Trigger, or a host on Node.",
      );
    }
  }
}
