import { memoryStore } from "hookspec/runtime";
import { describe, expect, it, vi } from "vitest";
import { fakeClock, hostWith, minute, second } from "../support/background.js";

const never = () => new Promise(() => {});

describe("host.close", () => {
  it("gives up on a store that never answers, and says so", async () => {
    const pass = fakeClock("2030-01-01T00:00Z");
    const store = { ...memoryStore(), readTenant: never, close: vi.fn(never) };
    const { host, logs } = await hostWith({}, { store });
    void host.invoke("plugin.act");
    const closed = vi.fn();
    void host.close().then(closed);
    await pass(10 * second);
    expect([closed.mock.calls.length, store.close.mock.calls.length]).toEqual([1, 1]);
    expect(logs[0]).toMatchObject({ level: "warn", message: expect.stringContaining("for its store") });
  });

  it("waits for a handler for as long as its timeout allows", async () => {
    const pass = fakeClock("2030-01-01T00:00Z");
    const handler = () => new Promise((resolve) => setTimeout(resolve, minute));
    const { host, logs } = await hostWith({ "plugin.act": { timeout: 2 * minute, handler } });
    const events = [];
    void host.invoke("plugin.act").then(() => events.push("handled"));
    void host.close().then(() => events.push("closed"));
    await pass(minute + second);
    expect([events, logs]).toEqual([["handled", "closed"], []]);
  });
});
