import { HookError } from "../../contract/hook-error.js";
import { decodeError, encodeMessage, type Message } from "../../transports/bridge/messages.js";
import type { Fields } from "../../validation/fields.js";
import type { HostFunctions } from "../engine/interface.js";
import { errorFields } from "./errors.js";

/** One request of the host. */
export interface Run {
  readonly id: number;
  isOver: boolean;
  /** Why it was cancelled, if it was. */
  abortReason?: HookError;
  controller?: AbortController;
}

/** What goes with a request of the guest. */
interface Extras {
  readonly signal?: AbortSignal | null | undefined;
  /** Answers the host's `update` requests. */
  readonly updater?: ((current: unknown) => unknown) | undefined;
}

interface Pending extends Extras {
  readonly run: Run;
  readonly resolve: (result: unknown) => void;
  readonly reject: (error: unknown) => void;
  readonly onAbort: () => void;
}

type Server = (request: Message, run: Run, text: string) => unknown;

/** The guest's end of the protocol. A handler that returns at once is answered at once, with no promise. */
export class Connection {
  lastId = 0;
  /** The run on whose behalf the engine was last entered. */
  current: Run | undefined;
  readonly #host: HostFunctions;
  readonly #servers: Readonly<Record<string, Server>>;
  readonly #runs = new Map<number, Run>();
  readonly #pending = new Map<number, Pending>();

  constructor(host: HostFunctions, servers: Readonly<Record<string, Server>>) {
    this.#host = host;
    this.#servers = servers;
  }

  receive(text: string): void {
    const message = JSON.parse(text) as Message;
    const { type, id } = message;
    if (type === "answer") this.#settle(message);
    else if (type === "cancel") this.#cancel(id);
    else if (type === "update") this.#update(message);
    else {
      const run = (this.current = { id, isOver: false });
      this.#serve(run, () => (this.#servers[type] as Server)(message, run, text));
    }
  }

  request(run: Run, type: string, fields: Fields, { signal, updater }: Extras = {}): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (run.isOver) throw run.abortReason ?? ended();
      if (signal?.aborted) throw cancelled(signal.reason);
      const id = ++this.lastId;
      this.#host.send(encodeMessage(type, id, { parent: run.id, ...fields }));
      const onAbort = (): void => {
        if (!this.#pending.delete(id)) return;
        this.#host.send(encodeMessage("cancel", id));
        reject(cancelled(signal?.reason));
      };
      this.#pending.set(id, { run, resolve, reject, updater, signal, onAbort });
      signal?.addEventListener("abort", onAbort);
    });
  }

  /** Sends what needs no answer. */
  notify(run: Run | undefined, type: string, fields: Fields): void {
    this.#host.send(
      encodeMessage(type, 0, { parent: run?.isOver === false ? run.id : undefined, ...fields }),
    );
  }

  #serve(run: Run, work: () => unknown): void {
    let result: unknown;
    try {
      result = work();
    } catch (thrown) {
      return this.#refuse(run, thrown);
    }
    if (!(result instanceof Promise)) return this.#answer(run, result);
    this.#runs.set(run.id, run);
    void result
      .then(
        (value) => this.#answer(run, value),
        (thrown: unknown) => this.#refuse(run, thrown),
      )
      .finally(() => this.#runs.delete(run.id));
  }

  #answer(run: Run, result: unknown): void {
    let json: string | undefined;
    try {
      json = JSON.stringify(result);
    } catch (thrown) {
      return this.#refuse(run, thrown);
    }
    this.#end(
      run,
      `{"hookspec":1,"type":"answer","id":${run.id}${json === undefined ? "" : `,"result":${json}`}}`,
    );
  }

  #refuse(run: Run, thrown: unknown): void {
    this.#end(run, encodeMessage("answer", run.id, { error: errorFields(thrown) }));
  }

  #end(run: Run, answer: string): void {
    if (run.isOver) return;
    run.isOver = true;
    this.#host.send(answer);
  }

  #settle({ id, result, error }: Message): void {
    const pending = this.#pending.get(id);
    if (!pending) return;
    this.#pending.delete(id);
    // A signal may outlive its request by far, and must not keep the request's memory.
    pending.signal?.removeEventListener("abort", pending.onAbort);
    this.current = pending.run;
    if (error === undefined) pending.resolve(result);
    else pending.reject(decodeError(error));
  }

  #update(request: Message): void {
    const pending = this.#pending.get(request.request as number);
    this.current = pending?.run;
    this.#serve({ id: request.id, isOver: false }, () => pending?.updater?.(request.value));
  }

  #cancel(id: number): void {
    const run = this.#runs.get(id);
    if (!run) return;
    this.#runs.delete(id);
    this.current = run;
    run.isOver = true;
    run.abortReason = new HookError("Aborted", "The run was cancelled, or its time is up.");
    run.controller?.abort(run.abortReason);
  }
}

const ended = (): HookError =>
  new HookError("PermissionDenied", "The run has ended: ctx works only until its handler has returned.");

const cancelled = (cause: unknown): HookError => new HookError("Aborted", "The caller cancelled.", { cause });
