import { setMaxListeners } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import { bodyOf, brokenOff, type Body, type Incoming } from "../http/exchange.js";
import { lazyRequest, parsedBody, requestOf, targetOf } from "./web-request.js";

const socketSignals = new WeakMap<object, AbortSignal>();

/** Reads a Node request in place. Web objects are built only if `authenticate` asks for them. */
export class NodeIncoming implements Incoming {
  readonly #message: IncomingMessage;
  readonly #response: ServerResponse;
  readonly #parsed: unknown;
  #real: Request | undefined;

  constructor(message: IncomingMessage, response: ServerResponse, parsed: unknown) {
    this.#message = message;
    this.#response = response;
    this.#parsed = parsed;
  }

  get method(): string {
    return this.#message.method ?? "GET";
  }

  get target(): string {
    return targetOf(this.#message);
  }

  get host(): string {
    return this.header("host") ?? this.header(":authority") ?? "";
  }

  get request(): Request {
    return lazyRequest(
      this.#message,
      () => (this.#real ??= requestOf(this.#message, this.#response, this.#parsed)),
    );
  }

  /** A client cancels by closing its connection, so one signal serves all the requests on it. */
  get signal(): AbortSignal {
    const { socket } = this.#message;
    let signal = socketSignals.get(socket);
    if (!signal) {
      const controller = new AbortController();
      if (socket.destroyed) controller.abort();
      else socket.once("close", () => controller.abort());
      socketSignals.set(socket, (signal = controller.signal));
      // Pipelined requests each listen to it.
      setMaxListeners(0, signal);
    }
    return signal;
  }

  header(name: string): string | undefined {
    return this.#message.headers[name] as string | undefined;
  }

  async body(limit: number): Promise<Body> {
    const message = this.#message;
    if (this.#real) return bodyOf(this.#real, limit);
    if (message.readableEnded) return parsedBody(message, this.#parsed);
    if (message.destroyed) throw brokenOff();
    return new Promise((resolve, reject) => {
      const chunks: Buffer[] = [];
      let size = 0;
      message.on("data", (chunk: Buffer) => {
        size += chunk.length;
        if (size > limit) resolve(undefined);
        else chunks.push(chunk);
      });
      message.on("end", () => resolve(chunks.length === 1 ? chunks[0] : Buffer.concat(chunks)));
      message.on("close", () => {
        if (!message.readableEnded) reject(brokenOff());
      });
    });
  }
}
