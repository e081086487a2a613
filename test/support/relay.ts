import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { onTestFinished } from "vitest";

/** A TCP relay to a server on loopback, which can go silent as a broken network does. It ends with the test. */
export async function relayTo(url: string) {
  const links = new Set<{ sockets: Socket[]; sent: string; isSilent: boolean }>();
  let isDown = false;

  const relay = createServer({ allowHalfOpen: true, noDelay: true }, (client) => {
    const port = Number(new URL(url).port);
    const server = connect({ host: "127.0.0.1", port, allowHalfOpen: true, noDelay: true });
    const link = { sockets: [client, server], sent: "", isSilent: isDown };
    links.add(link);
    client.on("data", (chunk) => (link.sent = (link.sent + chunk.toString("latin1")).slice(0, 10_000)));
    for (const [from, to] of [link.sockets, link.sockets.toReversed()]) {
      from.on("data", (chunk) => link.isSilent || to.write(chunk));
      from.on("end", () => link.isSilent || to.end());
      from.on("error", () => link.isSilent || to.destroy());
    }
  }).listen(0, "127.0.0.1");
  await once(relay, "listening");

  function reset(which = (_link) => true) {
    for (const link of [...links].filter(which)) {
      links.delete(link);
      for (const socket of link.sockets) socket.destroy();
    }
  }
  onTestFinished(() => {
    reset();
    relay.close();
  });

  const relayed = new URL(url);
  relayed.port = String((relay.address() as AddressInfo).port);
  return {
    url: relayed.href,
    /** Drops all traffic and tells neither end, on open connections and new ones. */
    silence() {
      isDown = true;
      for (const link of links) link.isSilent = true;
    },
    /** The same, only on the open connections whose client has sent this text. Gives their number. */
    silenceWhere(text: string) {
      const chosen = [...links].filter(({ sent }) => sent.includes(text));
      for (const link of chosen) link.isSilent = true;
      return chosen.length;
    },
    /** Lets new connections through again. The silent ones have lost data, so they are reset. */
    restore() {
      isDown = false;
      reset(({ isSilent }) => isSilent);
    },
  };
}
