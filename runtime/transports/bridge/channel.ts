/** Carries text both ways, whole and in order. Implement it to run the bridge over anything else. */
export interface Channel {
  send(message: string): void;
  /** Called once. What arrived earlier must not be lost. */
  listen(onMessage: (message: unknown) => void, onClose: () => void): void;
  close(): void;
}

/** A `MessagePort`, or a browser's `Worker` from either side. */
export interface Port {
  postMessage(message: string): void;
  addEventListener(type: string, listener: (event: object) => void): void;
  removeEventListener(type: string, listener: (event: object) => void): void;
  start?(): void;
  close?(): void;
}

/**
 * For a channel that can see its buffer: throws, which closes it, once that holds too much. Requests wait for their
 * turn, but a side that asks and never reads would fill this side's memory with answers.
 */
export function requireRoom(unsentBytes: number, maxBytes = 256 * 2 ** 20): void {
  if (unsentBytes > maxBytes) throw new Error("The other side has stopped reading.");
}

/** Takes a channel as it is, and adapts a port. */
export function channelOf(given: Channel | Port): Channel {
  if (typeof (given as Partial<Channel> | undefined)?.listen === "function") return given as Channel;
  const port = given as Port | undefined;
  // A window has these methods too, but would hear every frame on the page.
  if (port && !("window" in port) && "postMessage" in port && "addEventListener" in port)
    return portChannel(port);
  throw new TypeError(
    "A bridge needs a MessagePort, or a channel from iframeChannel, parentChannel, workerChannel, " +
      "processChannel or webSocketChannel.",
  );
}

function portChannel(port: Port): Channel {
  let unlisten: (() => void) | undefined;
  return {
    send: (message) => port.postMessage(message),
    listen(onMessage, onClose) {
      const receive = (event: object): void => onMessage((event as MessageEvent).data);
      port.addEventListener("message", receive);
      port.addEventListener("close", onClose);
      port.start?.();
      unlisten = () => {
        port.removeEventListener("message", receive);
        port.removeEventListener("close", onClose);
      };
    },
    close() {
      unlisten?.();
      // A worker's own scope has no `start`, and its `close` would end the worker.
      if (port.start) port.close?.();
    },
  };
}
