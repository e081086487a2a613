import { HookError } from "../../../contract/hook-error.js";
import { atEachLevel, type Log } from "../../../contract/log.js";
import { withRetryAdvice } from "../../../contract/catalog/retry.js";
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
const maxHeldLines = 200;

/** Keeps a guest's program running: starts it, watches it, and starts it again after a crash. */
export class Supervisor {
  /** Why the program does not serve at present. */
  fault: string | undefined;
  readonly #command: Command;
  readonly #limits: Limits;
  #name: string;
  #manifest: string | undefined;
  #process: GuestProcess | undefined;
  #starting: Promise<unknown> | undefined;
  #restart: ReturnType<typeof setTimeout> | undefined;
  #delay = firstDelayMs;
  #isProbing = false;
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

  /** Starts the program, and takes its manifest. Throws `InvalidPlugin`, and then leaves no process behind. */
  async start(): Promise<GuestManifest> {
    const guest = new GuestProcess(this.#command, this.#name, this.#limits.maxMessageBytes, this.#log);
    this.#process = guest;
    try {
      const manifest = await this.#manifestOf(guest);
      const began = performance.now();
      this.#name = manifest.id;
      this.fault = undefined;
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
    this.fault = `The program of ${this.#name} has been stopped.`;
    clearTimeout(this.#restart);
    await guest?.stop(new HookError("PluginUnavailable", this.fault));
  }

  async run(key: number, input: unknown, ctx: BaseContext): Promise<unknown> {
    if (this.#starting) await this.#starting;
    const guest = this.#process;
    if (this.fault !== undefined || !guest?.link.isOpen) {
      const error = new HookError(
        "PluginUnavailable",
        this.fault ?? `The program of ${this.#name} is ending.`,
      );
      throw withRetryAdvice(error, { retry: true, after: this.#delay, untried: true });
    }
    try {
      return await guest.during(guest.link.handle(key, input, ctx));
    } catch (error) {
      if (ctx.signal.aborted) void this.#probe(guest);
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
    this.fault = `The program of ${this.#name} is not running, and will be started again.`;
    this.#log.error(`${cause} It is started again in ${delay} ms.`);
    this.#restart = setTimeout(() => {
      const started = this.start();
      const guest = this.#process ?? ended;
      this.#starting = started
        .catch((error: Error) => this.#restartLater(guest, error.message))
        .finally(() => (this.#starting = undefined));
    }, delay).unref();
  }

  /** After a run was given up, finds out whether the program is slow or stuck. A stuck one is ended. */
  async #probe(guest: GuestProcess): Promise<void> {
    if (this.#isProbing) return;
    this.#isProbing = true;
    const deadline = AbortSignal.timeout(this.#limits.startTimeout);
    await guest.link.manifest(deadline).catch(() => {});
    this.#isProbing = false;
    if (!deadline.aborted) return;
    this.#log.error(`The program of ${this.#name} has not answered for ${this.#limits.startTimeout} ms.`);
    guest.kill();
  }
}
