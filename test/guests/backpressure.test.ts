import { expect, it, vi } from "vitest";
import { probeHost } from "./probe.js";
import { scriptedGuest } from "./scripted-guest.js";

const mebibyte = "x".repeat(2 ** 20);

/** A guest that answers nothing until `read` is called, and from then on answers all that `answers` accepts. */
async function slowGuest(answers = (_message) => true) {
  const received = [];
  let isReading = false;
  const answer = (message) =>
    message.type !== "cancel" &&
    answers(message) &&
    guest.say(JSON.stringify({ hookspec: 1, type: "answer", id: message.id, result: true }));
  const guest = scriptedGuest({ handlers: [{ hook: "probe.may" }] }, {}, (message) => {
    received.push(message);
    if (isReading) answer(message);
  });
  const host = await probeHost([guest.plugin]);
  await Promise.all(["acme", "globex"].map((tenant) => host.plugins.list({ tenant })));
  return {
    may: (text, tenant, signal?) =>
      host.invoke("probe.may", { text }, { tenant, signal }).catch(({ code }) => code),
    tenants: () => received.filter(({ type }) => type === "handle").map(({ context }) => context.tenant.id),
    isFull: () => vi.waitFor(() => expect(received.at(-1).type).toBe("ping"), 45_000),
    read() {
      isReading = true;
      received.forEach(answer);
    },
  };
}

it("a guest that does not read is sent only 4 MiB, and never what was cancelled meanwhile", async () => {
  const guest = await slowGuest();
  const caller = new AbortController();
  const flood = Array.from({ length: 20 }, () => guest.may(mebibyte, "acme", caller.signal));
  await guest.isFull();
  caller.abort();
  expect(new Set(await Promise.all(flood))).toEqual(new Set(["Aborted"]));
  guest.read();
  expect(await guest.may("", "globex")).toEqual({ allow: true });
  expect(guest.tenants()).toEqual(["acme", "acme", "acme", "acme", "globex"]);
});

it("tenants take turns while a guest is behind, and a burst loses nothing", async () => {
  const guest = await slowGuest();
  const flood = Array.from({ length: 20 }, () => guest.may(mebibyte, "acme"));
  await guest.isFull();
  const other = guest.may("", "globex");
  await new Promise(setImmediate);
  guest.read();
  expect(await Promise.all([...flood, other])).toEqual(Array.from({ length: 21 }, () => ({ allow: true })));
  expect(guest.tenants().indexOf("globex")).toBe(5);
});

it("handlers that take long hold up nothing, as long as their guest reads", async () => {
  const guest = await slowGuest(({ type, input }) => type !== "handle" || input.text === "");
  guest.read();
  const caller = new AbortController();
  const slow = Array.from({ length: 20 }, () => guest.may(mebibyte, "acme", caller.signal));
  expect(await guest.may("", "acme")).toEqual({ allow: true });
  caller.abort();
  expect(await Promise.all(slow)).toHaveLength(guest.tenants().length - 1);
});
