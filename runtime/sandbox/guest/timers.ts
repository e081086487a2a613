import type { HostFunctions } from "../engine/interface.js";
import type { Connection, Run } from "./connection.js";

interface Timer {
  readonly callback: () => void;
  /** For an interval. */
  readonly every: number | undefined;
  readonly run: Run | undefined;
}

type Schedule = (callback: unknown, delay?: unknown, ...values: unknown[]) => number;

/** The guest's timers. The engine keeps their times. */
export class GuestTimers {
  readonly #host: HostFunctions;
  readonly #connection: Connection;
  readonly #reportError: (thrown: unknown) => void;
  readonly #timers = new Map<number, Timer>();
  #lastId = 0;

  constructor(host: HostFunctions, connection: Connection, reportError: (thrown: unknown) => void) {
    this.#host = host;
    this.#connection = connection;
    this.#reportError = reportError;
  }

  readonly setTimeout: Schedule = (callback, delay, ...values) => this.#add(callback, delay, values, false);

  readonly setInterval: Schedule = (callback, delay, ...values) => this.#add(callback, delay, values, true);

  readonly clear = (id: unknown): void => {
    if (this.#timers.delete(id as number)) this.#host.clearTimer(id as number);
  };

  fire(id: number): void {
    const timer = this.#timers.get(id);
    if (!timer) return;
    if (timer.every === undefined) this.#timers.delete(id);
    else this.#host.setTimer(id, timer.every);
    this.#connection.current = timer.run;
    try {
      timer.callback();
    } catch (thrown) {
      this.#reportError(thrown);
    }
  }

  #add(callback: unknown, given: unknown, values: unknown[], repeats: boolean): number {
    if (typeof callback !== "function") throw new TypeError("A timer's callback must be a function.");
    const [id, delay] = [++this.#lastId, Number(given) || 0];
    this.#timers.set(id, {
      callback: () => void callback(...values),
      every: repeats ? delay : undefined,
      run: this.#connection.current,
    });
    this.#host.setTimer(id, delay);
    return id;
  }
}
