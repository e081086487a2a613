import { type Channel, requireRoom } from "./channel.js";

interface Emitter {
  on(event: string, listener: (message: unknown) => void): unknown;
  off(event: string, listener: (message: unknown) => void): unknown;
}

/** A `Worker` of `node:worker_threads`. */
export interface WorkerThread extends Emitter {
  readonly threadId: number;
  postMessage(message: string): void;
}

/** A child process with an IPC channel or, inside the child, `process`. */
export interface IpcProcess extends Emitter {
  readonly connected: boolean;
  send?(message: string, callback: (error: Error | null) => void): unknown;
  disconnect?(): void;
}

/** The host's end of a worker thread. The worker passes its `parentPort` to `bridgeTransport`. */
export function workerChannel(worker: WorkerThread): Channel {
  const { listen, unlisten } = subscription(worker, "exit", () => worker.threadId === -1);
  return { send: (message) => worker.postMessage(message), listen, close: unlisten };
}

/** Either end of the IPC channel that `fork` opens. Closing it disconnects, which lets an idle child exit. */
export function processChannel(process: IpcProcess): Channel {
  if (typeof process.send !== "function") {
    throw new TypeError(
      'The process has no IPC channel. Start it with fork(), or with "ipc" among its stdio.',
    );
  }
  const { listen, unlisten } = subscription(process, "disconnect", () => !process.connected);
  let unsent = 0;
  return {
    send(message) {
      const { length } = message;
      requireRoom(unsent);
      unsent += length;
      // Writing to a process that has just died fails, and `disconnect` reports that.
      process.send?.(message, () => (unsent -= length));
    },
    listen,
    close() {
      unlisten();
      if (process.connected) process.disconnect?.();
    },
  };
}

function subscription(
  emitter: Emitter,
  endEvent: string,
  hasEnded: () => boolean,
): { listen: Channel["listen"]; unlisten: () => void } {
  let stop: (() => void) | undefined;
  return {
    listen(onMessage, onClose) {
      emitter.on("message", onMessage);
      emitter.on(endEvent, onClose);
      stop = () => {
        emitter.off("message", onMessage);
        emitter.off(endEvent, onClose);
      };
      if (hasEnded()) onClose();
    },
    unlisten: () => stop?.(),
  };
}
