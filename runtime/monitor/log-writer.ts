import { KeyedMutex } from "../contract/keyed-mutex.js";
import type { ExtensionHost, Release } from "../host/extension.js";
import { hidden } from "./line-text.js";
import { keptLines, linesPerRow, LogStore, type StoredLine } from "./log-store.js";
import type { LogLine } from "./monitor-types.js";

const delayMs = 250;
const retryMs = 5000;
/** So that the logs leave the store's connections to the dispatches. */
const writersAtOnce = 2;
/** Past this many characters in all, a plugin that has more than its share loses its oldest lines. */
const maxWaiting = 16_000_000;

/** The lines of one plugin in one tenant that are yet to be stored. */
interface Waiting {
  readonly tenant: string;
  release: Release;
  /** Oldest first. */
  readonly lines: StoredLine[];
  size: number;
  dropped: number;
  /** Some are a lifecycle handler's, which runs before its plugin is recorded as installed. */
  isFromLifecycle: boolean;
}

/** Gives the function that hides a tenant's secrets in a release's lines. */
export type Redaction = (tenant: string, release: Release) => Promise<(text: string) => string>;

const sizeOf = ({ message, details = "" }: Omit<LogLine, "time">): number =>
  200 + message.length + details.length;
const countdown = (number: number): string => (2 ** 50 - number).toString(36).padStart(10, "0");

/** Takes lines at once, and stores them later. */
export class LogWriter {
  readonly #host: Pick<ExtensionHost, "logger" | "options" | "store">;
  readonly #redaction: Redaction;
  readonly #node = crypto.getRandomValues(new Uint32Array(1)).join();
  /** By tenant and plugin. */
  readonly #waiting = new Map<string, Waiting>();
  readonly #turns = new KeyedMutex();
  /** How many lines have been stored since a log was last trimmed. One that is not here is due. */
  readonly #untrimmed = new Map<string, number>();
  #size = 0;
  #count = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #isFailing = false;
  #isClosed = false;

  constructor(host: Pick<ExtensionHost, "logger" | "options" | "store">, redaction: Redaction) {
    this.#host = host;
    this.#redaction = redaction;
  }

  add(tenant: string, release: Release, line: Omit<LogLine, "time">, isFromLifecycle: boolean): void {
    const now = Date.now();
    const id = `${countdown(now)}${countdown(++this.#count)}${this.#node}`;
    const waiting = this.#waitingOf(tenant, release);
    waiting.isFromLifecycle ||= isFromLifecycle;
    waiting.lines.push({ id, time: new Date(now).toISOString(), ...line });
    this.#grow(waiting, sizeOf(line));
    this.#schedule();
  }

  /** Stores the lines of a tenant, or of all. It throws if the store fails, and the lines then wait on. */
  async flush(tenant?: string): Promise<void> {
    const keys = [...this.#waiting].flatMap(([key, each]) =>
      (tenant ?? each.tenant) === each.tenant ? key : [],
    );
    const next = keys.values();
    const write = async (): Promise<void> => {
      for (const key of next) await this.#turns.run(key, () => this.#write(key));
    };
    await Promise.all(Array.from({ length: writersAtOnce }, write));
  }

  /** Deletes a plugin's lines in a tenant, stored or not. */
  erase(tenant: string, plugin: string): Promise<void> {
    const key = `${tenant}\0${plugin}`;
    return this.#turns.run(key, () => {
      this.#size -= this.#waiting.get(key)?.size ?? 0;
      this.#waiting.delete(key);
      return new LogStore(this.#host.store, tenant, plugin).trim(0);
    });
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    clearTimeout(this.#timer);
    await this.#flushAll();
    await this.#turns.idle();
  }

  #waitingOf(tenant: string, release: Release): Waiting {
    const key = `${tenant}\0${release.id}`;
    const waiting = this.#waiting.get(key) ?? {
      tenant,
      release,
      lines: [],
      size: 0,
      dropped: 0,
      isFromLifecycle: false,
    };
    this.#waiting.set(key, Object.assign(waiting, { release }));
    return waiting;
  }

  #grow(waiting: Waiting, size: number): void {
    const isOverShare = (): boolean =>
      this.#size > maxWaiting && waiting.size > maxWaiting / this.#waiting.size;
    this.#size += size;
    waiting.size += size;
    // One line is left for the count of those that were dropped.
    while (waiting.lines.length >= keptLines || (waiting.lines.length > 1 && isOverShare())) {
      const oldest = waiting.lines.shift() as StoredLine;
      this.#size -= sizeOf(oldest);
      waiting.size -= sizeOf(oldest);
      waiting.dropped++;
    }
  }

  #schedule(): void {
    if (this.#timer || this.#isClosed) return;
    const flushed = new Promise<void>((resolve) => {
      this.#timer = setTimeout(resolve, this.#isFailing ? retryMs : delayMs);
      if (this.#isFailing) this.#timer.unref?.();
    }).then(async () => {
      await this.#flushAll();
      this.#timer = undefined;
      if (this.#waiting.size > 0) this.#schedule();
    });
    try {
      this.#host.options.waitUntil?.(flushed);
    } catch {
      // Outside a request there is nothing to keep alive.
    }
  }

  async #flushAll(): Promise<void> {
    try {
      await this.flush();
      this.#isFailing = false;
    } catch (err) {
      if (!this.#isFailing) this.#host.logger.error({ err }, "Could not store the plugins' logs.");
      this.#isFailing = true;
    }
  }

  /** Lines stay among the waiting until they are stored, so that a store which hangs holds no more than the bound. */
  async #write(key: string): Promise<void> {
    const waiting = this.#waiting.get(key);
    if (!waiting) return;
    const { store } = this.#host;
    const { tenant, release, isFromLifecycle } = waiting;
    const log = new LogStore(store, tenant, release.id);
    const redact = await this.#redaction(tenant, release);
    const lines = withDropped(waiting);
    for (let at = 0; at < lines.length; at += linesPerRow) {
      const row = lines.slice(at, at + linesPerRow);
      await log.add(row.map((line) => redacted(line, redact)));
      const left = waiting.lines.filter((line) => !row.includes(line));
      // A flood may have pushed some out meanwhile, which are stored after all.
      waiting.dropped -= row.reduce(
        (sum, line) => sum + (waiting.lines.includes(line) ? 0 : (line.dropped ?? 1)),
        0,
      );
      waiting.lines.splice(0, Infinity, ...left);
      this.#grow(waiting, left.reduce((sum, line) => sum + sizeOf(line), 0) - waiting.size);
    }

    const untrimmed = (this.#untrimmed.get(key) ?? linesPerRow) + lines.length;
    if (this.#untrimmed.size > 10_000) this.#untrimmed.clear();
    this.#untrimmed.set(key, untrimmed % linesPerRow);
    if (!isFromLifecycle && (await this.#wasErased(log, waiting, lines))) await log.trim(0);
    else if (untrimmed >= linesPerRow) await log.trim(keptLines);
    if (waiting.lines.length === 0) this.#waiting.delete(key);
  }

  /** Whether another node deleted the tenant, or the plugin with its data, while these lines were waiting. */
  async #wasErased(
    log: LogStore,
    { tenant, release }: Waiting,
    written: readonly StoredLine[],
  ): Promise<boolean> {
    const status = (await this.#host.store.readTenant(tenant)).plugins.get(release.id);
    if (status !== "uninstalled") return status === undefined;
    return (await log.read(1, ({ id }) => !written.some((line) => line.id === id))).length === 0;
  }
}

/** The lines to store: first one that says how many were dropped, if any were. */
function withDropped({ lines, dropped }: Waiting): StoredLine[] {
  const [oldest] = lines;
  if (dropped <= 0 || !oldest) return [...lines];
  const { id, time, plugin, version, hook, correlationId } = oldest;
  const message = `${dropped} earlier lines were dropped, since they came faster than they could be stored.`;
  return [
    { id: `${id}+`, time, level: "warn", message, plugin, version, hook, correlationId, dropped },
    ...lines,
  ];
}

function redacted(line: StoredLine, redact: (text: string) => string): StoredLine {
  const { message, details, correlationId, dropped } = line;
  if (dropped) return line;
  // Only whole, since a short secret would otherwise be found in ids by chance.
  const isSecret = redact(correlationId) === hidden;
  return {
    ...line,
    message: redact(message),
    ...(details && { details: redact(details) }),
    ...(isSecret && { correlationId: hidden }),
  };
}
