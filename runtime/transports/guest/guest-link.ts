import { withRetryAdvice } from "../../contract/catalog/retry.js";
import { HookError } from "../../contract/hook-error.js";
import type { Log } from "../../contract/log.js";
import type { BaseContext } from "../../host/api/plugin-types.js";
import { Context } from "../../host/context/context.js";
import { isFields } from "../../validation/fields.js";
import type { Channel } from "../bridge/channel.js";
import type { Message } from "../bridge/messages.js";
import { Peer } from "../bridge/peer.js";
import { wireContext } from "../wire/context.js";
import { asHandlerFailure, hostFailure } from "../wire/failure.js";
import { malformed, readInvocation, readQuery } from "../wire/invocation.js";
import { callMethod } from "./context-methods.js";
import { Run } from "./run.js";

/** How the host treats the guest at the other end of one channel. */
export interface LinkOptions {
  /** What to call the guest in messages. */
  readonly name: string;
  readonly maxMessageBytes: number;
  /** The type of a request that the guest answers at once. Default: `ping`. */
  readonly pingType?: string | undefined;
  /** How many requests and log lines one run may send. Default: any number. */
  readonly hostCalls?: number | undefined;
  /** How much JSON the host may send in answer to one run's requests. Default: any amount. */
  readonly transferBytes?: number | undefined;
  /** Gives the `ctx` that a run's requests are served from. A limit that such a request passes fails the whole run. */
  readonly guard?: ((ctx: BaseContext) => BaseContext) | undefined;
  /** Takes the log lines that belong to no run. */
  readonly log?: Log | undefined;
}

const levels: readonly unknown[] = ["debug", "info", "warn", "error"] satisfies (keyof Log)[];

/** The host's end of the guest protocol. The guest can reach only the `ctx` of a run that it has yet to answer. */
export class GuestLink {
  readonly #options: LinkOptions;
  readonly #peer: Peer;
  /** The log lines outside any run since the last one began. */
  #strayLines = 0;
  #runs = 0;
  #crash: { readonly reason: HookError; readonly isCulprit: boolean } | undefined;

  constructor(channel: Channel, options: LinkOptions) {
    this.#options = options;
    this.#peer = new Peer(channel, {
      maxPending: Infinity,
      maxMessageBytes: options.maxMessageBytes,
      pingType: options.pingType,
      serve: (request, signal) => this.#serve(request, signal),
      notices: new Map([["log", (line) => this.#log(line)]]),
      explain: (thrown) => thrown as HookError,
      onClose: () => {},
    });
    this.#peer.start();
  }

  get closed(): Promise<void> {
    return this.#peer.closed;
  }

  get isOpen(): boolean {
    return this.#peer.isOpen;
  }

  /** Asks for the guest's manifest, which is not checked. */
  manifest(signal?: AbortSignal): Promise<unknown> {
    return this.#peer.request("manifest", {}, signal);
  }

  /** Runs one of the guest's handlers. */
  async handle(key: number, input: unknown, ctx: BaseContext): Promise<unknown> {
    const run = new Run(ctx, this.#options.guard);
    const context = {
      ...wireContext(ctx),
      idempotencyKey: ctx.idempotencyKey,
      services: Context.serviceFieldsOf(ctx),
    };
    this.#strayLines = 0;
    this.#runs++;
    try {
      return await this.#peer.request(
        "handle",
        { key, input, ...resultRules(ctx), context },
        ctx.signal,
        run,
        ctx.tenant.id,
      );
    } catch (error) {
      const crash = this.#crash;
      throw crash && error === crash.reason
        ? crashError(crash.reason, "plugin", crash.isCulprit)
        : asHandlerFailure(error);
    } finally {
      this.#runs--;
      run.end();
    }
  }

  /** Fails a request that is still pending, although the guest has sent what it meant as the answer. */
  requireAnswered(id: number): void {
    if (this.#peer.isPending(id))
      this.#peer.fail(
        id,
        new HookError("HandlerError", `${this.#options.name} sent an answer that is not valid.`),
      );
  }

  /** Fails one run. */
  fail(id: number, error: HookError): void {
    this.#peer.fail(id, error);
  }

  /** The guest has died, and its runs fail with `reason`. If it had only one, `mayBlame` makes that the cause. */
  closeAfterCrash(reason: HookError, mayBlame: boolean): void {
    this.#crash = { reason, isCulprit: mayBlame && this.#runs === 1 };
    this.close(reason);
  }

  /** What is pending fails with `reason`. */
  close(reason?: HookError): void {
    this.#peer.closeWith(reason);
  }

  async #serve(request: Message, signal: AbortSignal): Promise<unknown> {
    const run = this.#peer.subjectOf(request.parent) as Run | undefined;
    if (!run) {
      const rule = "ctx works only until its handler has returned";
      throw new HookError("PermissionDenied", `The request belongs to no run that is under way: ${rule}.`);
    }
    const excess = this.#count(request, run);
    if (excess) throw excess;
    try {
      return this.#counted(await run.within(() => this.#answer(request, run, signal)), request, run);
    } catch (thrown) {
      const error = errorOf(thrown, run);
      if (this.#options.guard && request.type === "ctx" && error.code === "LimitExceeded")
        this.#peer.fail(request.parent as number, error);
      throw error;
    }
  }

  #answer(request: Message, run: Run, signal: AbortSignal): Promise<unknown> {
    const { client } = run.ctx;
    switch (request.type) {
      case "invoke": {
        const { name, params, options } = readInvocation(request, undefined, signal, request.trace);
        return client.invoke(name, params, options);
      }
      case "list": {
        const query = readQuery(request.query);
        return query === undefined ? client.hooks.list() : client.hooks.search(query);
      }
      case "ctx":
        return callMethod(run, request, signal, (value) =>
          this.#peer.request(
            "update",
            { request: request.id, value: this.#counted(value, request, run) },
            run.ended,
          ),
        );
      default:
        throw malformed("type", "must be invoke, list, ctx or log");
    }
  }

  #log(line: Message): void {
    const { name, hostCalls = Infinity } = this.#options;
    const run = this.#peer.subjectOf(line.parent) as Run | undefined;
    const write = (log: Log | undefined): void => log && writeLine(log, line);
    if (run) {
      if (!this.#count(line, run)) void run.within(() => write(run.ctx.log));
    } else if (++this.#strayLines <= hostCalls) write(this.#options.log);
    else if (this.#strayLines === Math.floor(hostCalls) + 1)
      this.#options.log?.warn(`${name} logs too much outside its handlers, so further lines are dropped.`);
  }

  /** Counts a message against its run. Past the limit it fails the run, and gives the error. */
  #count(message: Message, run: Run): HookError | undefined {
    const { name, hostCalls = Infinity } = this.#options;
    const invokes = message.type === "invoke" && hostCalls !== Infinity ? run.countInvoke() : 0;
    if (++run.hostCalls <= hostCalls && invokes <= hostCalls) return undefined;
    const where = run.hostCalls > hostCalls ? "one run" : "one run and those nested in it";
    return this.#exceed(
      message,
      `${name} made more than ${hostCalls} calls to the host in ${where} (the limit hostCalls).`,
    );
  }

  /** Counts a value that is about to go to the guest. Past the limit it fails the run, and throws. */
  #counted(value: unknown, request: Message, run: Run): unknown {
    const { name, transferBytes } = this.#options;
    if (transferBytes === undefined) return value;
    if (run.answerBytes <= transferBytes) run.answerBytes += JSON.stringify(value)?.length ?? 0;
    if (run.answerBytes <= transferBytes) return value;
    throw this.#exceed(
      request,
      `${name} read more than ${transferBytes} bytes in one run (the limit transferBytes).`,
    );
  }

  #exceed(message: Message, fault: string): HookError {
    const error = new HookError("LimitExceeded", fault);
    this.#peer.fail(message.parent as number, error);
    return error;
  }
}

/** The error of one run that was lost with its process or instance. It tells the task engine whose fault that was. */
export function crashError(
  { code, message, cause }: Pick<HookError, "code" | "message" | "cause">,
  reach: "plugin" | "tenant",
  isCulprit: boolean,
): HookError {
  const error = new HookError(code, message, { cause });
  return withRetryAdvice(error, { retry: true, after: 0, crash: { reach, isCulprit } });
}

/** What the dispatcher will make of a handler's result, so that a guest can behave as a handler in process does. */
function resultRules(ctx: BaseContext): { isAction?: true; kept?: string | true } | undefined {
  const hook = Context.invocationOf(ctx)?.hook.definition;
  if (hook?.kind === "action") return { isAction: true };
  return hook?.kind === "filter" && hook.onVoid !== "error" ? { kept: hook.value ?? true } : undefined;
}

/** Writes a guest's `log` message. */
export function writeLine(log: Log, line: Message): void {
  const level = levels.includes(line.level) ? (line.level as keyof Log) : "info";
  log[level](typeof line.message === "string" ? line.message : "", fieldsOf(line.fields));
}

/** A logger takes an object, and would spread a list into numbered fields. */
function fieldsOf(fields: unknown): unknown {
  return fields === undefined || isFields(fields) ? fields : { value: fields };
}

/** What a guest is told of a failure. The methods of `ctx` throw a `TypeError` for a wrong argument. */
function errorOf(thrown: unknown, run: Run): HookError {
  if (thrown instanceof HookError) return thrown;
  if (thrown instanceof TypeError) return new HookError("InvalidParams", thrown.message);
  run.ctx.log.error("A request of the plugin failed in the host.", thrown);
  return hostFailure();
}
