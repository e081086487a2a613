import { type Channel, requireRoom } from "./channel.js";

/** A browser's `WebSocket`, or one of the `ws` package. */
export interface Socket {
  readonly readyState: number;
  readonly bufferedAmount: number;
  send(message: string): void;
  close(): void;
  addEventListener(type: "open" | "message" | "close" | "error", listener: (event: object) => void): void;
}

const connecting = 0;
const open = 1;
const maxUnsentBytes = 64 * 1024 * 1024;

/** Either end of a WebSocket, which may still be connecting. */
export function webSocketChannel(socket: Socket): Channel {
  const unsent: string[] = [];
  const unheard: unknown[] = [];
  let deliver: (message: unknown) => void = (message) => void unheard.push(message);
  const flush = (): void => {
    if (socket.readyState === open) for (const message of unsent.splice(0)) socket.send(message);
  };
  socket.addEventListener("open", flush);
  socket.addEventListener("message", (event) => deliver((event as MessageEvent).data));
  // In `ws`, an error that nobody listens to ends the process. A close event follows it.
  socket.addEventListener("error", () => {});

  return {
    send(message) {
      requireRoom(socket.bufferedAmount, maxUnsentBytes);
      unsent.push(message);
      flush();
    },
    listen(onMessage, onClose) {
      deliver = onMessage;
      socket.addEventListener("close", onClose);
      socket.addEventListener("error", onClose);
      if (socket.readyState !== connecting && socket.readyState !== open) onClose();
      for (const message of unheard.splice(0)) onMessage(message);
    },
    close: () => socket.close(),
  };
}
