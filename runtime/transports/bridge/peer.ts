import { withRetryAdvice } from "../../contract/catalog/retry.js";
import { HookError } from "../../contract/hook-error.js";
import { unwatchSignal, watchSignal } from "../../dispatch/cancellation.js";
import type { Connection } from "../wire/connection.js";
import type { Fields } from "../../validation/fields.js";
import type { Channel } from "./channel.js";
import { decodeError, decodeMessage, encodeError, encodeMessage, type Message } from "./messages.js";
import { maxQueuedBytes, RequestQueue } from "./request-queue.js";

/** What differs between the host's side of a bridge and the far side. */
export interface Side {
  /** Requests in flight, each way. */
  readonly maxPending: number;
  readonly maxMessageBytes: number;
  /** Serves one request of the other side. */
  serve(request: Message, signal: AbortSignal): unknown;
  /** By type, what takes the messages that need no answer. */
  readonly notices?: ReadonlyMap<string, (notice: Message) => void>;
  /** The type of a request that the other side answers at once. Default: `ping`. */
  readonly pingType?: string | undefined;
  /** What the other side is told of something that `serve` threw. */
  explain(thrown: unknown): HookError;
  /** Runs once, before the pending requests fail. */
  onClose(): void;
}

interface Pending {
  readonly resolve: (result: unknown) => void;
  readonly reject: (error: HookError) => void;
  readonly subject: unknown;
  readonly group: unknown;
  /** Where it ends among all that has been sent, or 0 while it waits in the queue. */
  position: number;
}

/** One end of a bridge: requests and answers in both directions, with cancellation. It knows nothing of hooks. */
export class Peer implements Connection {
  readonly closed: Promise<void>;
  readonly #channel: Channel;
  readonly #side: Side;
  readonly #pending = new Map<number, Pending>();
  readonly #serving = new Map<number, AbortController>();
  readonly #queue = new RequestQueue({
    write: (id, text, position) => {
      (this.#pending.get(id) as Pending).position = position;
      this.#send(text);
    },
    ping: () =>
      new Promise((resolve) => {
        this.#ping = { id: ++this.#lastId, resolve };
        this.#send(encodeMessage(this.#side.pingType ?? "ping", this.#lastId));
      }),
    refuse: (id) => this.fail(id, queueFull()),
  });
  #ping: { readonly id: number; readonly resolve: (nothing: void) => void } | undefined;
  #markClosed: (() => void) | undefined;
  #lastId = 0;

  constructor(channel: Channel, side: Side) {
    this.#channel = channel;
    this.#side = side;
    this.closed = new Promise((resolve) => (this.#markClosed = resolve));
  }

  get isOpen(): boolean {
    return this.#markClosed !== undefined;
  }

  /** Apart from the constructor, because a channel may deliver a message or close at once. */
  start(): void {
    this.#channel.listen((text) => this.#receive(text), this.close);
  }

  /**
   * `subject` can be read back with `subjectOf` for as long as the request is pending. Requests of one `group` are
   * sent in order, and groups take turns while the other side is behind.
   */
  async request(
    type: string,
    fields: Fields,
    signal?: AbortSignal,
    subject?: unknown,
    group?: unknown,
  ): Promise<unknown> {
    if (signal?.aborted) throw cancelled(signal);
    if (!this.isOpen) throw channelClosed();
    if (this.#pending.size >= this.#side.maxPending) throw this.#tooMany();
    const id = ++this.#lastId;
    const text = encodeMessage(type, id, fields);
    const watcher = { cancel: (): void => this.fail(id, cancelled(signal)) };
    if (signal) watchSignal(signal, watcher);
    try {
      return await new Promise((resolve, reject) => {
        this.#pending.set(id, { resolve, reject, subject, group, position: 0 });
        this.#queue.add(id, text, group);
      });
    } finally {
      if (signal) unwatchSignal(signal, watcher);
    }
  }

  isPending(id: number): boolean {
    return this.#pending.has(id);
  }

  subjectOf(id: unknown): unknown {
    return this.#pending.get(id as number)?.subject;
  }

  /** Gives up a pending request, and tells the other side so. */
  fail(id: number, error: HookError): void {
    const pending = this.#take(id);
    pending?.reject(error);
    if (pending?.position) this.#send(encodeMessage("cancel", id));
  }

  readonly close = (): void => this.closeWith(undefined);

  /** Closes the channel. The pending requests fail with `reason`. */
  closeWith(reason: HookError | undefined): void {
    const markClosed = this.#markClosed;
    if (!markClosed) return;
    this.#markClosed = undefined;
    try {
      this.#channel.send(encodeMessage("close", 0));
    } catch {
      // The channel has already gone, and the other side learns it from that.
    }
    this.#side.onClose();
    for (const id of this.#pending.keys()) this.#take(id)?.reject(reason ?? channelClosed());
    for (const controller of this.#serving.values()) controller.abort(channelClosed());
    markClosed();
    this.#channel.close();
  }

  #receive(text: unknown): void {
    const decoded = this.isOpen ? decodeMessage(text, this.#side.maxMessageBytes) : undefined;
    if (!decoded) return;
    if ("error" in decoded) {
      if (decoded.type === "answer") this.#answered(decoded.id)?.reject(decoded.error);
      else this.#refuse(decoded.id, decoded.error);
      return;
    }
    const { message } = decoded;
    const hear = this.#side.notices?.get(message.type);
    if (hear) hear(message);
    else if (message.type === "close") this.close();
    else if (message.type === "cancel") this.#serving.get(message.id)?.abort();
    else if (message.type === "ping") this.#send(encodeMessage("answer", message.id));
    else if (message.type !== "answer") void this.#serve(message);
    else if (message.error === undefined) this.#answered(message.id)?.resolve(message.result);
    else this.#answered(message.id)?.reject(decodeError(message.error));
  }

  async #serve(request: Message): Promise<void> {
    const { id, type } = request;
    // A repeated id could not be answered apart from the first, and would slip past the count.
    if (this.#serving.has(id)) return;
    // A release cannot be retried, and only ever frees something.
    if (type !== "release" && this.#serving.size >= this.#side.maxPending)
      return this.#refuse(id, this.#tooMany());
    const controller = new AbortController();
    this.#serving.set(id, controller);
    try {
      this.#send(encodeMessage("answer", id, { result: await this.#side.serve(request, controller.signal) }));
    } catch (thrown) {
      this.#refuse(id, this.#side.explain(thrown));
    } finally {
      this.#serving.delete(id);
    }
  }

  #refuse(id: number, error: HookError): void {
    this.#send(encodeMessage("answer", id, { error: encodeError(error) }));
  }

  #send(text: string): void {
    try {
      if (this.isOpen) this.#channel.send(text);
    } catch {
      this.close();
    }
  }

  #answered(id: number): Pending | undefined {
    if (id === this.#ping?.id) this.#ping.resolve();
    const pending = this.#take(id);
    if (pending) this.#queue.markRead(pending.position);
    return pending;
  }

  #take(id: number): Pending | undefined {
    const pending = this.#pending.get(id);
    this.#pending.delete(id);
    if (pending?.position === 0) this.#queue.remove(id, pending.group);
    return pending;
  }

  #tooMany(): HookError {
    return new HookError(
      "LimitExceeded",
      `More than ${this.#side.maxPending} requests are pending on the bridge.`,
    );
  }
}

function channelClosed(): HookError {
  return new HookError("TransportError", "The bridge's channel is closed.");
}

function queueFull(): HookError {
  const message = `More than ${maxQueuedBytes / 2 ** 20} MiB of requests are waiting for the other side to read them.`;
  return withRetryAdvice(new HookError("LimitExceeded", message), {
    retry: true,
    after: 1000,
    untried: true,
  });
}

function cancelled(signal: AbortSignal | undefined): HookError {
  return new HookError("Aborted", "The caller cancelled.", { cause: signal?.reason });
}
