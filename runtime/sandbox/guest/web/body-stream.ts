type Chunk = ReadableStreamReadResult<Uint8Array>;

/** What `body` gives: as much of a `ReadableStream` as reading it takes. All its bytes come in one chunk. */
export class BodyStream {
  locked = false;
  readonly #take: () => Uint8Array | undefined;

  /** `take` gives the bytes, or nothing once they have been read. */
  constructor(take: () => Uint8Array | undefined) {
    this.#take = take;
  }

  getReader(): ReadableStreamDefaultReader<Uint8Array> {
    if (this.locked) throw new TypeError("The body is locked to another reader.");
    this.locked = true;
    let close: (nothing: undefined) => void;
    const read = async (): Promise<Chunk> => {
      const value = this.#take();
      close(undefined);
      return value?.length ? { done: false, value } : { done: true, value: undefined };
    };
    return {
      closed: new Promise((resolve) => (close = resolve)),
      read,
      cancel: () => read().then(() => {}),
      releaseLock: () => void (this.locked = false),
    };
  }

  async cancel(): Promise<void> {
    const reader = this.getReader();
    await reader.cancel();
    reader.releaseLock();
  }

  async *[Symbol.asyncIterator](): AsyncIterableIterator<Uint8Array> {
    const reader = this.getReader();
    const { value } = await reader.read();
    reader.releaseLock();
    if (value) yield value;
  }

  /** For a `Request` or a `Response` that takes this as its body. */
  static bytesOf(stream: BodyStream): Uint8Array {
    const bytes = stream.locked ? undefined : stream.#take();
    if (!bytes) throw new TypeError("The body has already been read.");
    return bytes;
  }
}
