import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { existsSync } from "node:fs";
import type { Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { HookError } from "../../../contract/hook-error.js";
import type { Log } from "../../../contract/log.js";
import type { Channel } from "../../bridge/channel.js";
import { GuestLink } from "../guest-link.js";
import { readLines } from "./line-reader.js";

/** How to start a program. */
export interface Command {
  /** The program. It is not run through a shell. */
  readonly command: string;
  readonly args?: readonly string[] | undefined;
  readonly cwd?: string | URL | undefined;
  /** Added to the host's own environment. `undefined` takes a variable away. */
  readonly env?: Readonly<Record<string, string | undefined>> | undefined;
}

const messageStart = /\{\s*"hookspec":\s*1,/;
const maxLogLength = 16_384;
const keptLines = 20;
/** How long a program has to end by itself, and then after SIGTERM. */
const graceMs = [5000, 2000] as const;
/** How long the last output of a program that has ended may take to arrive. */
const drainMs = 200;
// In a group of its own, whatever the program starts ends with it: `uv run` and `sh -c` are only wrappers.
const hasGroups = process.platform !== "win32";

const living = new Set<GuestProcess>();
const killAll = (): void => living.forEach((guest) => guest.kill());

/** One run of a guest's program, from its start to its end. It keeps the host's process alive only while it is used. */
export class GuestProcess {
  readonly link: GuestLink;
  /** Resolves, once the program is gone, to words such as "exited with code 1". */
  readonly ended: Promise<string>;
  /** The last lines that it wrote outside the protocol. */
  readonly lastLines: string[] = [];
  readonly #child: ChildProcessWithoutNullStreams;
  #users = 0;
  #isKilled = false;

  constructor(command: Command, name: string, maxMessageBytes: number, log: Log) {
    const { args = [], cwd, env } = command;
    const options = { cwd, env: { ...process.env, ...env }, detached: hasGroups, windowsHide: true };
    const child = (this.#child = spawn(command.command, args, options));
    if (living.size === 0) process.on("exit", killAll);
    living.add(this);

    const print = (stream: string, line: string): void => {
      const text = line.slice(0, maxLogLength);
      if (this.lastLines.push(text) > keptLines) this.lastLines.shift();
      log.info(text, { stream });
    };
    readLines(child.stderr, maxLogLength, (line) => print("stderr", line));
    // Writing to a program that has just ended fails, and its exit tells of that.
    child.stdin.on("error", () => {});
    const channel: Channel = {
      send: (message) => void child.stdin.write(`${message}\n`),
      listen: (onMessage) =>
        readLines(child.stdout, maxMessageBytes + maxLogLength, (line) => {
          // A stray print without a line break ends up in front of the next message.
          const start = line.search(messageStart);
          if (start !== 0) print("stdout", start < 0 ? line : line.slice(0, start));
          if (start >= 0) onMessage(line.slice(start));
        }),
      close: () => void child.stdin.end(),
    };
    this.link = new GuestLink(channel, { name, maxMessageBytes, log });
    this.ended = this.#end(command).then((how) => {
      this.link.close(new HookError("PluginUnavailable", `The program of ${name} ${how}.`));
      return how;
    });
    for (const handle of [child, child.stdin, child.stdout, child.stderr]) (handle as Socket).unref?.();
    // A program that has said `close` serves nothing more.
    void this.link.closed.then(() => this.#expectEnd());
  }

  /** Keeps the host's process alive until `work` has settled. */
  async during<Result>(work: Promise<Result>): Promise<Result> {
    if (this.#users++ === 0) this.#child.ref();
    try {
      return await work;
    } finally {
      if (--this.#users === 0) this.#child.unref();
    }
  }

  /** Asks the program to end, and ends it if it does not. */
  async stop(reason: HookError): Promise<void> {
    this.link.close(reason);
    await this.during(this.ended);
  }

  kill(signal: NodeJS.Signals = "SIGKILL"): void {
    const { pid } = this.#child;
    // After that, its id may be another process's.
    if (pid === undefined || this.#isKilled) return;
    this.#isKilled = signal === "SIGKILL";
    try {
      if (hasGroups) process.kill(-pid, signal);
      else this.#child.kill(signal);
    } catch {
      // It has ended already.
    }
  }

  #expectEnd(): void {
    const [untilTerm, untilKill] = graceMs;
    const timers = [
      setTimeout(() => this.kill("SIGTERM"), untilTerm).unref(),
      setTimeout(() => this.kill(), untilTerm + untilKill).unref(),
    ];
    void this.ended.then(() => timers.forEach(clearTimeout));
  }

  async #end(command: Command): Promise<string> {
    const child = this.#child;
    const drained = new Promise((resolve) => child.once("close", resolve));
    const how = await new Promise<string>((resolve) => {
      child.on("error", (error) => resolve(`could not be started: ${startFault(command, error)}`));
      child.once("exit", (code, signal) =>
        resolve(signal ? `was ended by ${signal}` : `exited with code ${code}`),
      );
    });
    this.kill();
    living.delete(this);
    if (living.size === 0) process.off("exit", killAll);
    const waited = new AbortController();
    await Promise.race([drained, sleep(drainMs, undefined, waited).catch(() => {})]);
    waited.abort();
    for (const stream of [child.stdin, child.stdout, child.stderr]) stream.destroy();
    return how;
  }
}

function startFault({ command, cwd }: Command, error: NodeJS.ErrnoException): string {
  if (error.code === "EACCES") return `${command} is not executable`;
  if (error.code !== "ENOENT") return error.message;
  return cwd !== undefined && !existsSync(cwd)
    ? `its cwd, ${String(cwd)}, does not exist`
    : `${command} was not found. Install it, or give its full path as the command`;
}
