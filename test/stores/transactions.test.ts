import { memoryStore } from "hookspec/runtime";
import pg from "pg";
import { expect, it, onTestFinished, vi } from "vitest";
import { gate } from "../support/background.js";
import { labHost, plugin } from "../support/lab.js";
import { cluster, describeWithPostgres } from "../support/postgres.js";
import { eventually, postgresPlace, sqlitePlace } from "../support/stores.js";

/** A connection of the application's, in an open transaction. */
async function begin(url, command = "BEGIN") {
  const client = new pg.Client(url);
  await client.connect();
  onTestFinished(() => client.end());
  await client.query(command);
  return client;
}

/** A host whose plugin `shop` has these handlers, and an open transaction on its database. */
async function shop(hooks, manifest = {}) {
  const { open, target } = await postgresPlace();
  const store = await open({ poolSize: 1 });
  const host = await labHost({ store, plugins: [plugin("shop", hooks, manifest)] });
  const stored = async (space = "kv") =>
    (await store.scan({ tenant: "default", plugin: "shop", space }, {})).map(({ key }) => key);
  return { host, store, stored, transaction: await begin(target) };
}

const strict = (handler, options = {}) => ({ handler, errorPolicy: "abort", ...options });
const increment = (count = 0) => count + 1;

describeWithPostgres("a dispatch in the application's transaction", () => {
  it.each([
    ["COMMIT", "InvalidParams", ["inside"]],
    ["ROLLBACK", undefined, ["outside"]],
  ])("holds a unique value against other writers until its %s", async (end, code, ids) => {
    const put = strict((id, { storage }) => storage.users.put(id, { email: "a@example.com" }));
    const { host, stored, transaction } = await shop(
      { "lab.action": put },
      { storage: { users: { unique: ["email"] } } },
    );
    await host.invoke("lab.action", "inside", { transaction });
    const outside = host.invoke("lab.action", "outside").catch((error) => error.cause?.code ?? error.code);
    const { query } = await cluster();
    await eventually(async () =>
      expect(await query("SELECT 1 FROM pg_locks WHERE NOT granted")).toHaveLength(1),
    );
    await transaction.query(end);
    expect([await outside, await stored("storage:users")]).toEqual([code, ids]);
  });

  it.each(["COMMIT", "ROLLBACK"])(
    "has its writes, schedules and deliveries follow a %s, nested ones too",
    async (end) => {
      const delivered = [];
      const { host, stored, transaction } = await shop({
        "lab.action": strict(async (_, { kv, settings, storage, cron, client }) => {
          await Promise.all([kv.set("outer", 1), settings.set("s", 1), storage.collection("c").put("r", {})]);
          await cron.schedule("later", { schedule: "2999-01-01T00:00Z", hook: "lab.task", data: {} });
          await client.lab.other({});
        }),
        "lab.other": strict(async (_, { kv, client }) => {
          await kv.update("inner", increment);
          await client.lab.durable(await kv.get("outer"));
        }),
        "lab.task": () => "",
        "lab.durable": (input) => void delivered.push(input),
      });
      const visible = async () => [
        await stored(),
        await stored("settings"),
        await stored("storage:c"),
        (await host.tasks.schedules()).length,
      ];
      const nothing = [[], [], [], 0];
      await host.invoke("lab.action", {}, { transaction });
      await host.client({ transaction }).lab.durable(2);
      expect([await visible(), await host.tasks.runs()]).toEqual([nothing, []]);

      await transaction.query(end);
      await host.invoke("lab.durable", 3);
      const wanted = end === "COMMIT" ? [1, 2, 3] : [3];
      await eventually(() => expect(delivered.toSorted((a, b) => a - b)).toEqual(wanted));
      expect(await host.tasks.runs()).toHaveLength(wanted.length);
      expect(await visible()).toEqual(end === "COMMIT" ? [["inner", "outer"], ["s"], ["r"], 1] : nothing);
    },
  );

  it("leaves a tenant's first use and detached handlers out of it", async () => {
    const install = vi.fn((_, { kv }) => kv.set("installed", 1));
    const rolledBack = gate();
    const { host, store, stored, transaction } = await shop({
      "plugin.install": install,
      "lab.action": strict((_, { client }) => client.lab.detached({})),
      "lab.detached": (_, { kv }) => rolledBack.opened.then(() => kv.set("detached", 1)),
    });
    await host.invoke("lab.action", {}, { transaction });
    await transaction.query("ROLLBACK");
    const query = vi.spyOn(transaction, "query");
    rolledBack.open();
    await eventually(async () => expect(await stored()).toEqual(["detached", "installed"]));
    expect((await store.readTenant("default")).plugins.get("shop")).toBe("enabled");
    expect([install.mock.calls.length, query.mock.calls]).toEqual([1, []]);
  });

  it("waits for a write that was not awaited, and refuses a handler that outlives it", async () => {
    let late;
    const { host, stored, transaction } = await shop({
      "lab.action": (_, { kv }) => ["a", "b", "c"].forEach((key) => void kv.set(key, 1)),
      "lab.other": { timeout: 20, handler: (_, ctx) => new Promise(() => (late = ctx)) },
    });
    await host.invoke("lab.action", {}, { transaction });
    await host.invoke("lab.other", {}, { transaction });
    const query = vi.spyOn(transaction, "query");
    await expect(late.kv.set("late", 1)).rejects.toThrow("The dispatch of lab.other has ended");
    expect(query).not.toHaveBeenCalled();
    await transaction.query("COMMIT");
    expect(await stored()).toEqual(["a", "b", "c"]);
  });

  it("is not held up by an update outside that waits for its row", async () => {
    const counts = [];
    const { host, transaction } = await shop({
      "lab.action": strict(async (_, { kv }) => void counts.push(await kv.update("n", increment))),
    });
    await host.invoke("lab.action", {}, { transaction });
    const outside = host.invoke("lab.action", {});
    await Promise.all([1, 2].map(() => host.invoke("lab.action", {}, { transaction })));
    await transaction.query("COMMIT");
    await outside;
    expect(counts).toEqual([1, 2, 3, 4]);
  });

  it("fails if a statement did, even where the handler's failure is passed over", async () => {
    const { host, transaction } = await shop({ "lab.action": (_, { kv }) => kv.set("k", 1).catch(() => {}) });
    await transaction.query("SET TRANSACTION READ ONLY");
    await expect(host.invoke("lab.action", {}, { transaction })).rejects.toMatchObject({
      code: "HandlerError",
      cause: { cause: { code: "25006" } },
    });
  });

  it("is refused, before any handler runs, unless the client is in a transaction on the store's database", async () => {
    const handler = vi.fn();
    const { host, transaction: open } = await shop({ "lab.action": handler });
    const { url, query } = await cluster();
    await query("CREATE DATABASE elsewhere");
    const pool = new pg.Pool({ connectionString: url });
    onTestFinished(() => pool.end());
    for (const [transaction, words] of [
      [await begin(url, "SELECT 1"), "on which BEGIN has run"],
      [pool, "not a pool"],
      [await begin(url.replace(/postgres$/, "elsewhere")), "the store's database"],
      ["yes", "must be a pg client"],
    ]) {
      const refusal = { code: "InvalidParams", message: expect.stringContaining(words) };
      await expect(host.invoke("lab.action", {}, { transaction })).rejects.toMatchObject(refusal);
    }
    await expect(host.client().lab.action({}, { transaction: open })).rejects.toThrow("goes to host.client");
    expect(handler).not.toHaveBeenCalled();
  });
});

it("the other stores refuse a transaction, and let an application's own transactionId through", async () => {
  const transaction = { query: vi.fn() };
  for (const store of [memoryStore(), await (await sqlitePlace()).open()]) {
    const host = await labHost({ store });
    await expect(host.invoke("lab.action", {}, { transaction })).rejects.toMatchObject({
      code: "InvalidParams",
      message: "The option transaction needs the Postgres store.",
    });
    await host.invoke("lab.action", {}, { tenant: "acme", transactionId: "t1" });
  }
  expect(transaction.query).not.toHaveBeenCalled();
});
