import { type ChildProcessWithoutNullStreams as Child, spawn } from "node:child_process";
import { existsSync } from "node:fs";
import type { Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { HookError } from "../../../contract/hook-error.js";
import type { Log } from "../../../contract/log.js";
import { type Channel, requireRoom } from "../../bridge/channel.js";
import { GuestLink } from "../guest-link.js";
import { guardAgainstOrphan } from "./orphan-guard.js";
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

const noChannel: Channel = { send() {}, listen() {}, close() {} };

const living = new Set<GuestProcess>();
const killAll = (): void => living.forEach((guest) => guest.kill());

/** One run of a guest's program, from its start to its end. It keeps the host's process alive only while it is used. */
export class GuestProcess {
  readonly link: GuestLink;
  /** Resolves, once the program is gone, to words such as "exited with code 1". */
  readonly ended: Promise<string>;
  /** The last lines that it wrote outside the protocol. */
  readonly lastLines: string[] = [];
  readonly #child: Child | undefined;
  #users = 0;
  #isKilled = false;
  #wasStuck = false;

  /** It never throws. If the program cannot be started, `ended` says why. */
  constructor(command: Command, name: string, maxMessageBytes: number, log: Log) {
    const started = launch(command);
    const hasFailed = started instanceof Promise;
    this.#child = hasFailed ? undefined : started;
    const channel = hasFailed ? noChannel : this.#channelTo(started, maxMessageBytes, log);
    this.link = new GuestLink(channel, { name, maxMessageBytes, log, pingType: "manifest" });
    const ending = hasFailed
      ? started.then((error) => `could not be started: ${startFault(command, error)}`)
      : this.#watch(started);
    this.ended = ending.then((how) => {
      this.link.closeAfterCrash(
        new HookError("PluginUnavailable", `The program of ${name} ${how}.`),
        !this.#wasStuck,
      );
      return how;
    });
    // A program that has said `close` serves nothing more.
    void this.link.closed.then(() => this.#expectEnd());
  }

  /** Keeps the host's process alive until `work` has settled. */
  async during<Result>(work: Promise<Result>): Promise<Result> {
    if (this.#users++ === 0) this.#child?.ref();
    try {
      return await work;
    } finally {
      if (--this.#users === 0) this.#child?.unref();
    }
  }

  /** Asks the program to end, and ends it if it does not. */
  async stop(reason: HookError): Promise<void> {
    this.link.close(reason);
    await this.during(this.ended);
  }

  /** The run that stuck has already timed out, so those that are left are not to blame. */
  killAsStuck(): void {
    this.#wasStuck = true;
    this.kill();
  }

  kill(signal: NodeJS.Signals = "SIGKILL"): void {
    const pid = this.#child?.pid;
    // After that, its id may be another process's.
    if (pid === undefined || this.#isKilled) return;
    this.#isKilled = signal === "SIGKILL";
    try {
      if (hasGroups) process.kill(-pid, signal);
      else this.#child?.kill(signal);
    } catch {
      // It has ended already.
    }
  }

  #channelTo({ stdin, stdout, stderr }: Child, maxMessageBytes: number, log: Log): Channel {
    const print = (stream: string, line: string): void => {
      const text = line.slice(0, maxLogLength);
      if (this.lastLines.push(text) > keptLines) this.lastLines.shift();
      log.info(text, { stream });
    };
    readLines(stderr, maxLogLength, (line) => print("stderr", line));
    // Writing to a program that has just ended fails, and its exit tells of that.
    stdin.on("error", () => {});
    return {
      send(message) {
        requireRoom(stdin.writableLength);
        stdin.write(`${message}\n`);
      },
      listen: (onMessage) =>
        readLines(stdout, maxMessageBytes + maxLogLength, (line) => {
          // A stray print without a line break ends up in front of the next message.
          const start = line.search(messageStart);
          if (start !== 0) print("stdout", start < 0 ? line : line.slice(0, start));
          if (start >= 0) onMessage(line.slice(start));
        }),
      close: () => void stdin.end(),
    };
  }

  #expectEnd(): void {
    const [untilTerm, untilKill] = graceMs;
    const timers = [
      setTimeout(() => this.kill("SIGTERM"), untilTerm).unref(),
      setTimeout(() => this.kill(), untilTerm + untilKill).unref(),
    ];
    void this.ended.then(() => timers.forEach(clearTimeout));
  }

  /** Resolves once the program, and all that it started, is gone. */
  async #watch(child: Child): Promise<string> {
    if (living.size === 0) process.on("exit", killAll);
    living.add(this);
    if (hasGroups) guardAgainstOrphan(child);
    for (const handle of [child, child.stdin, child.stdout, child.stderr]) (handle as Socket).unref?.();

    const drained = new Promise((resolve) => child.once("close", resolve));
    const how = await new Promise<string>((resolve) => {
      child.on("error", (error) => resolve(`failed: ${error.message}`));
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

/** Gives the process, or else the error. `spawn` throws some errors, and emits others from a child that may lack pipes. */
function launch({ command, args = [], cwd, env }: Command): Child | Promise<Error> {
  // The host reads UTF-8, and on Windows Python would write to a pipe in the local code page.
  const all = { PYTHONIOENCODING: "utf-8:backslashreplace", ...process.env, ...env };
  try {
    const child = spawn(command, args, { cwd, env: all, detached: hasGroups, windowsHide: true });
    return child.pid === undefined ? new Promise((resolve) => child.on("error", resolve)) : child;
  } catch (error) {
    return Promise.resolve(error as Error);
  }
}

function startFault({ command, cwd }: Command, error: NodeJS.ErrnoException): string {
  if (error.code === "EACCES") return `${command} is not executable`;
  if (error.code === "EMFILE" || error.code === "ENFILE") return `too many files are open (${error.code})`;
  if (error.code === "ENOTDIR") return "its cwd, or a part of its path, is not a folder";
  if (error.code !== "ENOENT") return error.message;
  return cwd !== undefined && !existsSync(cwd)
    ? `its cwd, ${String(cwd)}, does not exist`
    : `${command} was not found. Install it, or give its full path as the command`;
}
