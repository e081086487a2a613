import { fork } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { scratchFolder } from "../support/stores.js";

/** Starts real processes of a node in fixtures/ on one database, and reads what they have noted. */
export function fleetOn({ kind, target, schema }) {
  const journal = join(scratchFolder(), "journal");
  writeFileSync(journal, "");

  async function start(release) {
    const child = fork(release.program, [JSON.stringify({ kind, target, schema, journal, release })]);
    const exited = once(child, "exit");
    const kill = async () => {
      child.kill("SIGKILL");
      await exited;
    };
    onTestFinished(kill);
    expect(await Promise.race([once(child, "message"), exited])).toContain("ready");
    const close = async () => {
      child.send("close");
      expect(await exited).toEqual([0, null]);
    };
    const ask = async (...request) => (child.send(request), (await once(child, "message"))[0].answer);
    return { ask, pay: (orders) => child.send(orders), kill, close };
  }

  const noted = (event) =>
    readFileSync(journal, "utf8")
      .split("\n")
      .slice(0, -1)
      .map((line) => JSON.parse(line))
      .filter((note) => note.event === event);

  /** The handlers that an acknowledged order was stored for, and has not reached. */
  function undelivered() {
    const wanted = noted("acknowledged").flatMap(({ orderId, handlers }) =>
      handlers.map((handler) => `${orderId} ${handler}`),
    );
    const reached = new Set(noted("delivered").map(({ orderId, handler }) => `${orderId} ${handler}`));
    return wanted.filter((delivery) => !reached.has(delivery));
  }
  return { start, noted, undelivered };
}
