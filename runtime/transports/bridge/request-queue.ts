/** How much of one side's requests may be on their way, without a sign that the other side has read them. */
const windowBytes = 4 * 2 ** 20;

/** How much may wait behind that. */
export const maxQueuedBytes = 256 * 2 ** 20;

/** What the queue needs of its peer. */
export interface RequestSink {
  /** Sends a request. Pass `position` to `markRead` when its answer comes. */
  write(id: number, text: string, position: number): void;
  /** Sends a request that is answered at once, and resolves then. */
  ping(): Promise<unknown>;
  /** Fails a request for which there is no room. */
  refuse(id: number): void;
}

interface Group {
  /** By id, the oldest first. */
  readonly texts: Map<number, string>;
  bytes: number;
}

/**
 * Backpressure on any channel, even one such as a `MessagePort` that hides its buffer. Channels keep their order, so
 * an answer proves that all before its request has been read. Requests beyond a window wait here, where one that is
 * cancelled can still be dropped. Groups, such as tenants, take turns, and the largest pays when the queue is full.
 */
export class RequestQueue {
  readonly #sink: RequestSink;
  /** The one whose turn is next is first. */
  readonly #groups = new Map<unknown, Group>();
  #queued = 0;
  #written = 0;
  #read = 0;
  #isPinging = false;

  constructor(sink: RequestSink) {
    this.#sink = sink;
  }

  add(id: number, text: string, key: unknown): void {
    if (this.#queued === 0 && this.#hasRoom) return this.#write(id, text);
    const group = this.#groups.get(key) ?? { texts: new Map(), bytes: 0 };
    this.#groups.set(key, group);
    group.texts.set(id, text);
    group.bytes += text.length;
    this.#queued += text.length;
    while (this.#queued > maxQueuedBytes) this.#refuseOne(group, id);
    this.#flush();
  }

  /** Drops a request that is still waiting, and says whether it was. */
  remove(id: number, key: unknown): boolean {
    const group = this.#groups.get(key);
    const text = group?.texts.get(id);
    if (!group || text === undefined) return false;
    group.texts.delete(id);
    group.bytes -= text.length;
    this.#queued -= text.length;
    if (group.texts.size === 0) this.#groups.delete(key);
    return true;
  }

  markRead(position: number): void {
    this.#read = Math.max(this.#read, position);
    if (this.#queued > 0) this.#flush();
  }

  get #hasRoom(): boolean {
    return this.#written - this.#read < windowBytes;
  }

  #write(id: number, text: string): void {
    this.#sink.write(id, text, (this.#written += text.length));
  }

  #flush(): void {
    for (const [key, group] of this.#groups) {
      if (!this.#hasRoom) return this.#ping();
      const [id, text] = group.texts.entries().next().value as [number, string];
      this.remove(id, key);
      if (this.#groups.delete(key)) this.#groups.set(key, group);
      this.#write(id, text);
    }
  }

  /** Slow handlers give no answers for a while, although their requests have been read. */
  #ping(): void {
    if (this.#isPinging) return;
    this.#isPinging = true;
    const position = this.#written;
    const done = (): void => {
      this.#isPinging = false;
      this.markRead(position);
    };
    void this.#sink.ping().then(done);
  }

  /** Refuses the request that was just added, unless another group is larger. */
  #refuseOne(own: Group, added: number): void {
    const [key, largest] = [...this.#groups].reduce((a, b) => (b[1].bytes > a[1].bytes ? b : a));
    const id =
      largest === own && own.texts.has(added) ? added : (largest.texts.keys().next().value as number);
    this.remove(id, key);
    this.#sink.refuse(id);
  }
}
