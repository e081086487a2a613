import { setTimeout as sleep } from "node:timers/promises";
import { HookError } from "../../../contract/hook-error.js";
import { atEachLevel, type Log } from "../../../contract/log.js";
import { retryAdviceOf, withRetryAdvice } from "../../../contract/catalog/retry.js";
import type { BaseContext } from "../../../host/api/plugin-types.js";
import { type Command, GuestProcess } from "./guest-process.js";
import { type GuestManifest, readManifest } from "../manifest.js";

export interface Limits {
  readonly startTimeout: number;
  readonly maxMessageBytes: number;
}

const firstDelayMs = 100;
/** Where the doubling stops. A program that has run for this long starts again from the first delay. */
const maxDelayMs = 30_000;
/** After this long without a sign of life, health says so. */
const silenceMs = 1000;
const maxHeldLines = 200;

/** Keeps a guest's program running: starts it, watches it, and starts it again after a crash. */
export class Supervisor {
  /** Why the program does not serve at present. */
  #fault: string | undefined;
  readonly #command: Command;
  readonly #limits: Limits;
  #name: string;
  #manifest: string | undefined;
  #process: GuestProcess | undefined;
  #starting: Promise<unknown> | undefined;
  #restart: ReturnType<typeof setTimeout> | undefined;
  #delay = firstDelayMs;
  /** When the program was asked for a sign of life, if it has yet to give one. */
  #probedAt: number | undefined;
  #hostLog: Log | undefined;
  /** What was logged before a host took the plugin. */
  readonly #held: ((log: Log) => void)[] = [];
  readonly #log: Log = atEachLevel((level) => (first: unknown, second?: unknown) => {
    const write = (log: Log): void => log[level](first as string, second);
    if (this.#hostLog) write(this.#hostLog);
    else if (this.#held.length < maxHeldLines) this.#held.push(write);
  });

  constructor(command: Command, limits: Limits) {
    this.#command = command;
    this.#limits = limits;
    this.#name = command.command;
  }

  /** What is wrong with the program, if anything. */
  get healthFault(): string | undefined {
    const isSilent = performance.now() - (this.#probedAt ?? Infinity) > silenceMs;
    return this.#fault ?? (isSilent ? `The program of ${this.#name} does not answer.` : undefined);
  }

  /** Starts the program, and takes its manifest. Throws `InvalidPlugin`, and then leaves no process behind. */
  async start(): Promise<GuestManifest> {
    const guest = new GuestProcess(this.#command, this.#name, this.#limits.maxMessageBytes, this.#log);
    this.#process = guest;
    try {
      const manifest = await this.#manifestOf(guest);
      const began = performance.now();
      this.#name = manifest.id;
      this.#fault = undefined;
      void guest.ended.then((how) => {
        if (performance.now() - began > maxDelayMs) this.#delay = firstDelayMs;
        this.#restartLater(guest, `The program of ${this.#name} ${how}.`);
      });
      return manifest;
    } catch (error) {
      guest.kill();
      await guest.during(guest.ended);
      throw error;
    }
  }

  /** Sends the log to a host, and starts the program if it has been stopped. */
  async resume(log: Log): Promise<void> {
    this.#hostLog = log;
    for (const write of this.#held.splice(0)) write(log);
    if (this.#process) return;
    await this.start().catch((error: unknown) => {
      this.#process = undefined;
      throw error;
    });
  }

  async stop(): Promise<void> {
    const guest = this.#process;
    this.#process = undefined;
    this.#fault = `The program of ${this.#name} has been stopped.`;
    this.#starting = undefined;
    clearTimeout(this.#restart);
    await guest?.stop(new HookError("PluginUnavailable", this.#fault));
  }

  async run(key: number, input: unknown, ctx: BaseContext): Promise<unknown> {
    if (this.#starting) await this.#starting;
    const guest = this.#process;
    if (this.#fault !== undefined || !guest?.link.isOpen) {
      const error = new HookError(
        "PluginUnavailable",
        this.#fault ?? `The program of ${this.#name} is ending.`,
      );
      throw withRetryAdvice(error, { retry: true, after: this.#delay, untried: true });
    }
    try {
      return await guest.during(guest.link.handle(key, input, ctx));
    } catch (error) {
      const foundNoRoom =
        error instanceof HookError && error.code === "LimitExceeded" && retryAdviceOf(error) !== undefined;
      if (ctx.signal.aborted || foundNoRoom) void this.#probe(guest);
      throw error;
    }
  }

  async #manifestOf(guest: GuestProcess): Promise<GuestManifest> {
    const { startTimeout } = this.#limits;
    const { command, args = [] } = this.#command;
    const source = `the program \`${[command, ...args].join(" ")}\``;
    const deadline = AbortSignal.timeout(startTimeout);
    const given = await guest.during(guest.link.manifest(deadline)).catch(async (error: Error) => {
      const fault = deadline.aborted
        ? `sent no manifest within ${startTimeout} ms. Does it serve the plugin over stdio?`
        : guest.link.isOpen
          ? `gave no manifest: ${error.message}`
          : `${await guest.during(guest.ended)}.`;
      const output = guest.lastLines.length > 0 ? ` Its last output:\n${guest.lastLines.join("\n")}` : "";
      throw new HookError("InvalidPlugin", `T${source.slice(1)} ${fault}${output}`);
    });
    const manifest = readManifest(given, source);
    // The host has checked the first one, and knows each handler by its place in it.
    this.#manifest ??= JSON.stringify(manifest);
    if (this.#manifest === JSON.stringify(manifest)) return manifest;
    const remedy = "Call processPlugin again, and pass the result to host.plugins.replace";
    throw new HookError("InvalidPlugin", `The manifest of ${source} has changed. ${remedy}.`);
  }

  #restartLater(ended: GuestProcess | undefined, cause: string): void {
    if (!ended || this.#process !== ended) return;
    const delay = this.#delay;
    this.#delay = Math.min(delay * 2, maxDelayMs);
    // This reaches callers, so it leaves the command and its output to the log.
    this.#fault = `The program of ${this.#name} is not running, and will be started again.`;
    this.#log.error(`${cause} It is started again in ${delay} ms.`);
    const restart = (): Promise<unknown> => {
      const started = this.start();
      const guest = this.#process ?? ended;
      return (this.#starting = started
        .catch((error: Error) => this.#restartLater(guest, error.message))
        .finally(() => (this.#starting = undefined)));
    };
    if (delay > firstDelayMs) return void (this.#restart = setTimeout(() => void restart(), delay).unref());
    // New runs wait for the first restart, so that one tenant's crash does not fail the others' next dispatches.
    this.#starting = sleep(delay).then(() => (this.#process === ended ? restart() : undefined));
  }

  /** After a run was given up, finds out whether the program is slow or stuck. A stuck one is ended. */
  async #probe(guest: GuestProcess): Promise<void> {
    if (this.#probedAt !== undefined) return;
    this.#probedAt = performance.now();
    const deadline = AbortSignal.timeout(this.#limits.startTimeout);
    await guest.link.manifest(deadline).catch(() => {});
    this.#probedAt = undefined;
    if (!deadline.aborted) return;
    this.#log.error(`The program of ${this.#name} has not answered for ${this.#limits.startTimeout} ms.`);
    guest.killAsStuck();
  }
}
