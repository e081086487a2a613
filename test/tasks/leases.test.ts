import { once } from "node:events";
import { pathToFileURL } from "node:url";
import { createClient } from "@libsql/client";
import { postgresStore } from "hookspec/postgres";
import { expect, it, onTestFinished } from "vitest";
import { hostWith } from "../support/background.js";
import { describeWithPostgres } from "../support/postgres.js";
import { relayTo } from "../support/relay.js";
import { eventually, postgresPlace, sqlitePlace } from "../support/stores.js";

const lease = 1500;

/** Starts a schedule whose run lasts until its signal aborts. */
async function longRunOn(store, events) {
  const handler = async (_, { signal }) => {
    if (events.push("began") > 1) return;
    await once(signal, "abort");
    events.push("aborted");
  };
  const { cronOf } = await hostWith({ cron: { handler, timeout: 0 } }, { store });
  await (await cronOf()).schedule("once", { schedule: new Date().toISOString() });
  await eventually(() => expect(events).toEqual(["began"]));
}

describeWithPostgres("a worker that is cut off from Postgres", () => {
  it("aborts its run before another node takes it over", async () => {
    const { target, schema, open } = await postgresPlace();
    const [relay, events] = [await relayTo(target), []];
    await longRunOn(await postgresStore(relay.url, { schema, lease }), events);
    await hostWith({ cron: () => void events.push("taken over") }, { store: await open({ lease }) });
    relay.silence();
    onTestFinished(() => relay.restore());
    await eventually(() => expect(events).toContain("taken over"));
    expect(events).toEqual(["began", "aborted", "taken over"]);
  });
});

it("aborts a run whose lease cannot be renewed while SQLite is locked, and makes it again", async () => {
  const [{ target, open }, events] = [await sqlitePlace(), []];
  await longRunOn(await open({ lease }), events);
  const other = createClient({ url: pathToFileURL(target).href });
  const transaction = await other.transaction("write");
  await eventually(() => expect(events).toEqual(["began", "aborted"]));
  await transaction.commit();
  other.close();
  await eventually(() => expect(events).toEqual(["began", "aborted", "began"]));
});
