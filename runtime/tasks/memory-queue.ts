import type {
  Address,
  Alarm,
  Change,
  Consumer,
  Entry,
  Queue,
  Selection,
  Category,
} from "../contract/storage/queue.js";
import { FairShare, laneKey } from "../stores/fair-share.js";
import { byCodePoint } from "../stores/ordering.js";
import { SortedSet } from "../stores/sorted-set.js";

interface DueAlarm {
  readonly address: Address;
  readonly plugin: string;
  readonly alarm: Alarm;
}

interface Subscriber {
  readonly consumer: Consumer;
  readonly open: Set<Promise<void>>;
  isDraining: boolean;
}

// A timer overflows after 24 days, and stands still while the machine sleeps.
const longestWait = 3_600_000;
/** How soon places that are kept for another lane are asked for again. */
const keptRetryMs = 100;
/** Runs that never wait would hold the event loop for a whole backlog. After this many, and this long, timers get a turn. */
const burst = { runs: 50, ms: 2, gapMs: 20 };

type Position = Pick<Entry, "parkedAt" | "revision">;

const compare = (a: Position, b: Position): number =>
  (a.parkedAt ?? 0) - (b.parkedAt ?? 0) || Number(a.revision > b.revision) - Number(a.revision < b.revision);

/** A queue that lasts as long as its process. It holds one timer per alarm, and none when idle. */
export class MemoryQueue implements Queue {
  /** By tenant, category and id. No map is empty. */
  readonly #entries = new Map<string, Map<Category, Map<string, Entry>>>();
  readonly #tenants = new SortedSet(byCodePoint);
  readonly #timed = new Map<string, DueAlarm & { timer: ReturnType<typeof setTimeout> | undefined }>();
  /** By lane, each oldest first. */
  readonly #due = new Map<string, Set<DueAlarm>>();
  readonly #share = new FairShare();
  readonly #parked = new Set<Entry>();
  readonly #subscribers = new Set<Subscriber>();
  /** By id, the timed alarms that were due when they were set. */
  readonly #arrivals = new Map<string, DueAlarm>();
  /** The runs that have begun in close succession. */
  #burst = { runs: 0, since: 0, lastAt: 0 };
  #breather: ReturnType<typeof setTimeout> | undefined;
  #retry: ReturnType<typeof setTimeout> | undefined;

  async get(address: Address): Promise<Entry | undefined> {
    return this.#current(address);
  }

  async list(
    tenant: string,
    category: Category,
    { plugin, asleep, limit }: Selection = {},
  ): Promise<Entry[]> {
    return [...(this.#entries.get(tenant)?.get(category)?.values() ?? [])]
      .filter((entry) => (plugin === undefined || entry.plugin === plugin) && !(asleep && entry.alarm))
      .reverse()
      .slice(0, limit);
  }

  async *scan(tenant: string, category: Category): AsyncIterable<Entry> {
    yield* this.#entries.get(tenant)?.get(category)?.values() ?? [];
  }

  /** The first `limit` tenants after this one that have entries, in the order of their ids' code points. */
  tenantsAfter(after: string, limit: number): string[] {
    const found: string[] = [];
    for (const id of this.#tenants.from((each) => byCodePoint(each, after) > 0))
      if (found.push(id) === limit) break;
    return found;
  }

  async commit(changes: readonly Change[]): Promise<boolean> {
    if (changes.some(({ before, after }) => this.#current(after ?? before)?.revision !== before?.revision)) {
      return false;
    }
    for (const { before, after } of changes) {
      const { tenant, shelf, id } = after ?? before;
      const current = this.#current({ tenant, shelf, id });
      if (current) this.#parked.delete(current);
      if (after?.parkedAt !== undefined) this.#parked.add(after);
      this.#store({ tenant, shelf, id }, after);

      if (before?.alarm?.id === after?.alarm?.id) continue;
      if (before?.alarm) this.#clear(before.alarm);
      if (after?.alarm)
        this.#set({ address: { tenant, shelf, id }, plugin: after.plugin, alarm: after.alarm });
    }
    return true;
  }

  async trim(tenant: string, category: Category, keep: number, plugin?: string): Promise<void> {
    const entries = await this.list(tenant, category, { plugin });
    for (const before of entries.slice(keep)) await this.commit([{ before, after: undefined }]);
  }

  async listParked(after: Position, limit: number): Promise<Entry[]> {
    return [...this.#parked]
      .filter((entry) => compare(entry, after) > 0)
      .sort(compare)
      .slice(0, limit);
  }

  async consume(consumer: Consumer): Promise<() => Promise<void>> {
    const subscriber: Subscriber = { consumer, open: new Set(), isDraining: false };
    this.#subscribers.add(subscriber);
    this.#resetTimers();
    this.#dispatchDue();
    return async () => {
      // Nothing here outlives the process, so the deliveries that are due are made before it ends.
      subscriber.isDraining = true;
      for (;;) {
        for (const due of this.#timed.values()) {
          if (due.address.shelf === "delivery" && due.alarm.at <= Date.now()) this.#markDue(due);
        }
        this.#dispatchDue();
        if (subscriber.open.size === 0) break;
        await Promise.all(subscriber.open);
      }
      this.#subscribers.delete(subscriber);
      this.#resetTimers();
    };
  }

  #current({ tenant, shelf, id }: Address): Entry | undefined {
    return this.#entries.get(tenant)?.get(shelf)?.get(id);
  }

  #store({ tenant, shelf, id }: Address, entry: Entry | undefined): void {
    const categories = this.#entries.get(tenant) ?? new Map<Category, Map<string, Entry>>();
    if (categories.size === 0) this.#tenants.add(tenant);
    const entries = categories.get(shelf) ?? new Map<string, Entry>();
    if (entry) this.#entries.set(tenant, categories.set(shelf, entries.set(id, entry)));
    else if (entries.delete(id) && entries.size === 0) categories.delete(shelf);
    if (categories.size > 0) return;
    this.#entries.delete(tenant);
    this.#tenants.delete(tenant);
  }

  /** Even an alarm that is due waits for a timer, so that work which begets work cannot starve the event loop. */
  #set(due: DueAlarm): void {
    const { alarm } = due;
    const wake = (): void => {
      if (alarm.at > Date.now()) return this.#set(due);
      this.#markDue(due);
      // One by one, quick runs would come in the order of their timers, and never be shared out.
      if (this.#isBounded) for (const arrival of this.#arrivals.values()) this.#markDue(arrival);
      this.#dispatchDue();
    };
    const wait = Math.min(Math.max(alarm.at - Date.now(), 0), longestWait);
    this.#clear(alarm);
    if (wait === 0) this.#arrivals.set(alarm.id, due);
    this.#timed.set(alarm.id, {
      ...due,
      timer: this.#subscribers.size > 0 ? setTimeout(wake, wait) : undefined,
    });
  }

  #clear({ id }: Alarm): void {
    clearTimeout(this.#timed.get(id)?.timer);
    this.#timed.delete(id);
    this.#arrivals.delete(id);
  }

  /** Without a bound, as on Cloudflare Workers, each run must begin from its own timer. */
  get #isBounded(): boolean {
    return [...this.#subscribers].every(({ consumer }) => consumer.concurrency < Infinity);
  }

  /** Whether the next run must wait for a pass of the event loop, after which it is dispatched. */
  #mustYield(): boolean {
    if (this.#breather) return true;
    const now = Date.now();
    const { runs, since, lastAt } = this.#burst;
    if (runs < burst.runs || now - since < burst.ms || now - lastAt > burst.gapMs || !this.#isBounded)
      return false;
    this.#breather = setTimeout(() => {
      this.#breather = undefined;
      this.#burst.lastAt = 0;
      this.#dispatchDue();
    });
    return true;
  }

  #countRun(): void {
    const now = Date.now();
    if (now - this.#burst.lastAt > burst.gapMs) this.#burst = { runs: 0, since: now, lastAt: now };
    this.#burst.runs++;
    this.#burst.lastAt = now;
  }

  #resetTimers(): void {
    for (const due of Array.from(this.#timed.values())) this.#set(due);
  }

  #markDue(due: DueAlarm): void {
    this.#clear(due.alarm);
    const lane = { tenant: due.address.tenant, plugin: due.plugin };
    this.#due.set(laneKey(lane), (this.#due.get(laneKey(lane)) ?? new Set<DueAlarm>()).add(due));
    this.#share.addWaiting(lane, 1);
  }

  /** Goes round the subscribers: one that is served moves to the end, and so is reached again. */
  #dispatchDue(): void {
    let hasFreePlace = false;
    for (const subscriber of this.#subscribers) {
      const { consumer, open, isDraining } = subscriber;
      if (!isDraining && this.#share.hasWaiting && this.#mustYield()) continue;
      const place = this.#share.take(consumer.concurrency - open.size);
      hasFreePlace ||= !place && open.size < consumer.concurrency;
      if (!place) continue;
      this.#subscribers.delete(subscriber);
      this.#subscribers.add(subscriber);
      const due = this.#takeOldest(laneKey(place));
      if (isDraining && due.address.shelf !== "delivery") {
        place.release();
        this.#set(due);
        continue;
      }
      this.#countRun();
      const work: Promise<void> = this.#ring(consumer, due).finally(() => {
        place.release();
        open.delete(work);
        this.#dispatchDue();
      });
      open.add(work);
    }
    clearTimeout(this.#retry);
    if (hasFreePlace && this.#share.hasWaiting)
      this.#retry = setTimeout(() => this.#dispatchDue(), keptRetryMs);
  }

  #takeOldest(lane: string): DueAlarm {
    const alarms = this.#due.get(lane) as Set<DueAlarm>;
    const [oldest] = alarms;
    alarms.delete(oldest as DueAlarm);
    if (alarms.size === 0) this.#due.delete(lane);
    return oldest as DueAlarm;
  }

  async #ring(consumer: Consumer, { address, plugin, alarm }: DueAlarm): Promise<void> {
    try {
      await consumer.ring(address, alarm.id, new AbortController().signal);
    } catch (error) {
      if (this.#current(address)?.alarm?.id === alarm.id) {
        this.#set({ address, plugin, alarm: { id: alarm.id, at: Date.now() + 1000 } });
      }
      consumer.report(error);
    }
  }
}

const queues = new WeakMap<object, MemoryQueue>();

/** The queue for a store that has none. Hosts that share the store share it too. */
export function memoryQueueOf(store: object): MemoryQueue {
  const queue = queues.get(store) ?? new MemoryQueue();
  queues.set(store, queue);
  return queue;
}
