import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { failureOf, labHost, latch, never, plugin, throwing } from "../support/lab.js";

const pluginsOf = (hook, handlers) => handlers.map((handler, n) => plugin(`p${n}`, { [hook]: handler }));

test("five handlers of 200 ms overlap", async () => {
  const events = [];
  const noting = async () => {
    events.push("start");
    events.push(await sleep(200, "end"));
  };
  const host = await labHost({ plugins: pluginsOf("lab.together", Array(5).fill(noting)) });
  expect(await host.invoke("lab.together")).toBeUndefined();
  expect(events).toEqual([...Array(5).fill("start"), ...Array(5).fill("end")]);
});

test("results keep the handlers' order, and a failure or a timeout costs only its own", async () => {
  const after =
    (ms, ...keys) =>
    () =>
      sleep(
        ms,
        keys.map((key) => ({ key, ms })),
      );
  const handlers = [
    after(30, "a", "b"),
    throwing(new Error("Broken.")),
    { handler: never, timeout: 5 },
    after(1, "c", "a"),
    () => undefined,
  ];
  const host = await labHost({ plugins: pluginsOf("lab.gather", handlers) });
  expect(await host.invoke("lab.gather")).toEqual([
    { key: "b", ms: 30 },
    { key: "c", ms: 1 },
    { key: "a", ms: 1 },
  ]);
  expect(host.logs.map((line) => line.plugin)).toEqual(["p1", "p2"]);
});

test("a handler waits for its dependencies, and for no other", async () => {
  const [events, { open, opened }] = [[], latch()];
  const handlers = [
    () => opened,
    () => sleep(10).then(() => events.push("p1")),
    { dependencies: ["p1"], handler: () => (events.push("p2"), open()) },
  ];
  await (await labHost({ plugins: pluginsOf("lab.together", handlers) })).invoke("lab.together");
  expect(events).toEqual(["p1", "p2"]);
});

test("a failure that ends the dispatch cancels the others", async () => {
  const signals = [];
  const waiting = (_, ctx) => (signals.push(ctx.signal), never());
  const failing = { errorPolicy: "abort", handler: () => sleep(5).then(throwing(new Error("Broken."))) };
  const host = await labHost({
    plugins: pluginsOf("lab.together", [waiting, failing, { dependencies: ["p1"], handler: waiting }]),
  });
  expect(await failureOf(host.invoke("lab.together"))).toMatchObject({ code: "HandlerError", plugin: "p1" });
  expect(signals.map(({ aborted }) => aborted)).toEqual([true]);
});
