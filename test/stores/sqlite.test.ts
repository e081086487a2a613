import { copyFileSync, existsSync, readdirSync, readFileSync, readlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { createClient } from "@libsql/client";
import { sqliteStore } from "hookspec/sqlite";
import { describe, expect, it, vi } from "vitest";
import { fakeClock, hostWith, minute } from "../support/background.js";
import { eventually, scratchFolder, sqlitePlace } from "../support/stores.js";

const scope = { tenant: "acme", plugin: "notes", space: "kv" };
const connect = (file) => createClient({ url: pathToFileURL(file).href });

/** Empty where the system does not list them. */
function openFiles() {
  const folder = "/proc/self/fd";
  const links = existsSync(folder) ? readdirSync(folder).map((name) => join(folder, name)) : [];
  return links.filter((link) => existsSync(link)).map((link) => readlinkSync(link));
}

describe("sqliteStore", () => {
  it("creates the file and its folders, whatever characters the path has", async () => {
    const file = join(scratchFolder(), "new folder", "it's 50% #1? $1.db");
    await (await sqliteStore(file)).close();
    expect(existsSync(file)).toBe(true);
    await (await sqliteStore(pathToFileURL(file))).close();
  });

  it("waits for another writer, and what it then writes is committed in order", async () => {
    const { open, target } = await sqlitePlace();
    const store = await open();
    const other = connect(target);
    const transaction = await other.transaction("write");
    const writes = [
      store.set(scope, "k", "1"),
      store.setStatus("acme", "notes", "enabled"),
      store.set(scope, "k", "2"),
    ];
    await new Promise((resolve) => setTimeout(resolve, 300));
    await transaction.commit();
    await Promise.all(writes);
    other.close();

    const fresh = await open();
    expect(await fresh.get(scope, "k")).toBe("2");
    expect((await fresh.readTenant("acme")).plugins.get("notes")).toBe("enabled");
  });

  it("keeps the event loop free and goes on reading while another writer holds the lock", async () => {
    const { open, target } = await sqlitePlace();
    const store = await open();
    await store.set(scope, "k", "1");
    const other = connect(target);
    const transaction = await other.transaction("write");
    const before = performance.eventLoopUtilization();
    const written = vi.fn();
    const writing = store.set(scope, "k", "2").then(written);
    for (let reads = 0; reads < 10; reads++) {
      await new Promise((resolve) => setTimeout(resolve, 50));
      expect(await store.get(scope, "k")).toBe("1");
    }
    expect(performance.eventLoopUtilization(before).utilization).toBeLessThan(0.6);
    expect(written).not.toHaveBeenCalled();
    await transaction.commit();
    await writing;
    other.close();
    expect(await store.get(scope, "k")).toBe("2");
  });

  it("closes while another writer holds the lock, and fails the write that was waiting", async () => {
    const { open, target } = await sqlitePlace();
    const store = await open();
    const other = connect(target);
    await other.transaction("write");
    const writing = store.set(scope, "k", "1").catch((error) => error.message);
    await store.close();
    other.close();
    expect(await writing).toMatch(/failed: .*database is locked/);
  });

  it("leaves one whole file when it closes, and holds it open no longer", async () => {
    const { open, target } = await sqlitePlace();
    const store = await open();
    await store.set(scope, "k", "1");
    await store.close();
    expect(readdirSync(dirname(target))).toEqual(["state.db"]);
    expect(openFiles().filter((file) => file.startsWith(target))).toEqual([]);
    const copy = await sqlitePlace();
    copyFileSync(target, copy.target);
    expect(await (await copy.open()).get(scope, "k")).toBe("1");
  });

  it("works under a fake clock, across a change to summer time", async () => {
    const pass = fakeClock("2031-03-09T06:59:00Z");
    const ran = [];
    const store = await (await sqlitePlace()).open();
    const { cronOf } = await hostWith({ cron: ({ scheduledAt }) => void ran.push(scheduledAt) }, { store });
    const cron = await cronOf();
    await cron.schedule("nightly", { schedule: "30 2 * * *", timezone: "America/New_York" });
    await pass(minute);
    await eventually(() => expect(ran).toEqual(["2031-03-09T07:00:00.000Z"]));
    expect(await cron.list()).toMatchObject([{ nextRunAt: "2031-03-10T06:30:00.000Z" }]);
  }, 10_000);

  it("refuses a newer format, and leaves the file as it was", async () => {
    const file = join(scratchFolder(), "newer.db");
    const newer = connect(file);
    await newer.executeMultiple(
      "CREATE TABLE hookspec_formats (format); INSERT INTO hookspec_formats VALUES (99)",
    );
    newer.close();
    const before = readFileSync(file);
    await expect(sqliteStore(file)).rejects.toThrow(/newer\.db has format 99.*Upgrade hookspec/);
    expect(readFileSync(file).equals(before)).toBe(true);
  });

  it("refuses a file that is not a database, and leaves it as it was", async () => {
    const file = join(scratchFolder(), "notes.txt");
    writeFileSync(file, "Some notes that matter.\n".repeat(50));
    await expect(sqliteStore(file)).rejects.toThrow(/notes\.txt failed: .*not a database/);
    expect(readFileSync(file, "utf8")).toBe("Some notes that matter.\n".repeat(50));
  });

  it.each([undefined, "", "libsql://127.0.0.1"])("refuses %j for a path", async (path) => {
    await expect(sqliteStore(path)).rejects.toThrow("needs the path of a local file");
  });

  it("refuses a lease that could not be kept", async () => {
    await expect(sqliteStore(":memory:", { lease: 15 })).rejects.toThrow(
      "lease must be a number of milliseconds",
    );
  });
});
