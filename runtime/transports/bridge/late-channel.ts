import type { Channel } from "./channel.js";

/** A channel that is usable before its connection is made. */
export interface LateChannel {
  readonly channel: Channel;
  /** Sends what was held back, and from then on passes everything through. */
  connect(real: Channel): void;
  /** Reports that the other side has gone, or never came. */
  end(): void;
}

/** `dispose` runs once, when the channel is closed or has ended. */
export function lateChannel(dispose: () => void): LateChannel {
  const held: string[] = [];
  let real: Channel | undefined;
  let listeners: Parameters<Channel["listen"]> | undefined;
  let ended = false;

  const close = (): void => {
    if (ended) return;
    ended = true;
    real?.close();
    dispose();
  };
  return {
    channel: {
      send: (message) => (real ? real.send(message) : void held.push(message)),
      listen(...given) {
        listeners = given;
        if (ended) given[1]();
        else real?.listen(...given);
      },
      close,
    },
    connect(connected) {
      real = connected;
      for (const message of held.splice(0)) real.send(message);
      if (listeners) real.listen(...listeners);
    },
    end() {
      listeners?.[1]();
      close();
    },
  };
}
