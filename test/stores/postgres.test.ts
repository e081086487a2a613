import { once } from "node:events";
import { connect, createServer } from "node:net";
import { postgresStore } from "hookspec/postgres";
import pg from "pg";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { gate, hostWith } from "../support/background.js";
import { cluster, describeWithPostgres } from "../support/postgres.js";
import { eventually, postgresPlace } from "../support/stores.js";
import { hostWithContext, range } from "./contexts.js";

const scope = { tenant: "acme", plugin: "notes", space: "kv" };

describe("postgresStore", () => {
  it("refuses what is not a Postgres URL, without repeating it", async () => {
    await expect(postgresStore(undefined)).rejects.toThrow("needs a URL such as postgres://");
    await expect(postgresStore("mysql://root:secret@127.0.0.1/db")).rejects.toThrow(
      /^(?!.*secret).*needs a URL/,
    );
  });
});

describeWithPostgres("postgresStore, on a server", () => {
  it("refuses a schema name that is not a plain identifier", async () => {
    const { url } = await cluster();
    await expect(postgresStore(url, { schema: 'a"; --' })).rejects.toThrow("lower-case letters");
  });

  it("delivers and answers whatever type parsers the application has set", async () => {
    for (const oid of Object.values(pg.types.builtins).filter((each) => each !== pg.types.builtins.TEXT)) {
      const parser = pg.types.getTypeParser(oid);
      onTestFinished(() => pg.types.setTypeParser(oid, parser));
      pg.types.setTypeParser(oid, (text) => ({ text }));
    }
    const store = await (await postgresPlace()).open();
    const handler = ({ orderId }, { kv }) => kv.update(orderId, (count = 0) => count + 1);
    const { host, logs } = await hostWith({ "order.paid": handler }, { store });
    for (const count of [1, 2, 3]) {
      await host.invoke("order.paid", { orderId: "1" });
      await eventually(async () =>
        expect(await host.tasks.runs({ status: "succeeded" })).toHaveLength(count),
      );
    }
    expect(await store.get({ tenant: "default", plugin: "jobs", space: "kv" }, "1")).toBe("3");
    expect(logs).toEqual([]);
  });

  it("runs the jobs of an earlier release, which have no lane, and gives one to those that it finds", async () => {
    const { open, schema } = await postgresPlace();
    const { query } = await cluster();
    const { opened, open: release } = gate();
    const paid = vi.fn(() => opened);
    const hooks = { "order.paid": { handler: paid, timeout: 0 } };
    const web = await hostWith(hooks, { store: await open(), tasks: { worker: false } });
    async function payAsBefore(tenants) {
      for (const tenant of tenants) await web.host.invoke("order.paid", { orderId: "1" }, { tenant });
      await query(`UPDATE ${schema}_queue.job SET priority = -(seq % 2)`);
    }
    await payAsBefore("abc");
    await hostWith(hooks, { store: await open(), tasks: { concurrency: 1 } });
    expect(await query(`SELECT DISTINCT priority FROM ${schema}_queue.job WHERE priority > 0`)).toHaveLength(
      3,
    );
    await eventually(() => expect(paid).toHaveBeenCalledOnce());
    await payAsBefore("de");
    release();
    await eventually(() => expect(paid).toHaveBeenCalledTimes(5));
  });

  it("keeps two schemas apart", async () => {
    const [one, other] = [await (await postgresPlace()).open(), await (await postgresPlace()).open()];
    await one.set(scope, "k", "1");
    expect(await other.get(scope, "k")).toBeUndefined();
  });

  it("refuses a newer format, and leaves the database as it was", async () => {
    const { url, query, dump } = await cluster();
    await query("CREATE SCHEMA newer; CREATE TABLE newer.formats AS SELECT 99 AS format");
    const before = await dump("newer*");
    await expect(postgresStore(url, { schema: "newer" })).rejects.toThrow(
      /newer has format 99.*Upgrade hookspec/,
    );
    expect(await dump("newer*")).toBe(before);
  });

  it("refuses a database that cannot hold every key", async () => {
    const { url, query } = await cluster();
    await query("CREATE DATABASE latin ENCODING 'LATIN1' TEMPLATE template0");
    await expect(postgresStore(url.replace(/postgres$/, "latin"))).rejects.toThrow("this one is in LATIN1");
  });

  it("works where transactions are serializable by default", async () => {
    const { url, query } = await cluster();
    await query("CREATE DATABASE strict");
    await query("ALTER DATABASE strict SET default_transaction_isolation TO serializable");
    const paid = vi.fn();
    const start = async () =>
      hostWithContext(
        { store: await postgresStore(url.replace(/postgres$/, "strict")) },
        { "order.paid": paid },
      );
    const nodes = await Promise.all(range(3, start));
    const use = async ({ host, inside }) => {
      const { kv } = await inside((ctx) => ctx);
      await Promise.all(range(10, (index) => kv.set("k", index)));
      await Promise.all(range(10, () => kv.update("n", (count = 0) => count + 1)));
      await Promise.all(range(10, () => host.invoke("order.paid", { orderId: "1" })));
    };
    await Promise.all(nodes.map(use));
    expect(await nodes[0].inside((ctx) => ctx.kv.get("n"))).toBe(30);
    await eventually(() => expect(paid).toHaveBeenCalledTimes(30));
    expect(nodes.flatMap(({ logs }) => logs)).toEqual([]);
  });

  it("opens a current store under a role that may not create tables", async () => {
    const { url, query } = await cluster();
    await (await postgresPlace("limited")).open();
    await query(`CREATE ROLE app LOGIN; GRANT USAGE ON SCHEMA limited, limited_queue TO app;
      GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA limited, limited_queue TO app`);
    const store = await postgresStore(url.replace("test@", "app@"), { schema: "limited" });
    await store.set(scope, "k", "1");
    expect(await store.get(scope, "k")).toBe("1");
    await store.close();
  });

  it("leaves BullMQ no job that has finished or been replaced, whatever options the URL has", async () => {
    const { url, query } = await cluster();
    const store = await postgresStore(`${url}?options=-c%20statement_timeout%3D50000`, { schema: "tidy" });
    const { host, cronOf } = await hostWith({ "order.paid": () => {}, cron: () => {} }, { store });
    const cron = await cronOf();
    for (const year of [2997, 2998, 2999]) await cron.schedule("later", { schedule: `${year}-01-01T00:00Z` });
    await host.invoke("order.paid", { orderId: "1" });
    const left = [{ state: "delayed", process_at_ms: String(Date.parse("2999-01-01T00:00Z")) }];
    await eventually(async () =>
      expect(await query("SELECT state, process_at_ms FROM tidy_queue.job")).toEqual(left),
    );
  });

  it("survives a server that ends each connection in the same packet that completes it", async () => {
    const { url, query } = await cluster();
    const ready = Buffer.from("Z\0\0\0\x05I");
    const fatal = Buffer.from("E\0\0\0\x19SFATAL\0C57P01\0Mgone\0\0");
    let [isEnding, ended] = [false, 0];
    const relay = createServer((client) => {
      const server = connect(Number(new URL(url).port), "127.0.0.1");

      client.on("error", () => server.destroy()).pipe(server);
      server.on("error", () => client.destroy()).on("end", () => client.end());
      server.on("data", (chunk) => {
        if (!isEnding || !chunk.includes("server_version") || !chunk.includes(ready))
          return void client.write(chunk);
        client.end(Buffer.concat([chunk, fatal]));
        ended++;
      });
    }).listen(0, "127.0.0.1");
    await once(relay, "listening");
    onTestFinished(() => void relay.close());

    const paid = vi.fn();
    const store = await postgresStore(url.replace(/:\d+\//, `:${relay.address().port}/`), {
      schema: "relayed",
    });
    const { host } = await hostWith({ "order.paid": paid }, { store });
    const listening =
      "FROM pg_stat_activity WHERE query LIKE '%LISTEN bullmq_jobs%' AND pid <> pg_backend_pid()";
    await eventually(async () => expect(await query(`SELECT ${listening}`)).toHaveLength(1));
    isEnding = true;
    // Repeated, since the worker may listen again on a connection that its pool already holds.
    await eventually(async () => {
      await query(`SELECT pg_terminate_backend(pid) ${listening}`);
      expect(ended).toBeGreaterThan(1);
    });
    isEnding = false;
    await host.invoke("order.paid", { orderId: "1" });
    await eventually(() => expect(paid).toHaveBeenCalled());
  });

  it("says what is wrong while the server is down, and has every tenant read again once it is back", async () => {
    const server = await cluster();
    const { open } = await postgresPlace();
    const store = await open();
    const heard = [];
    store.watch((tenant) => heard.push(tenant));

    await server.stop();
    await expect(store.get(scope, "k")).rejects.toThrow(/^The Postgres store failed: \w/);
    await expect(open()).rejects.toThrow("The Postgres store failed: connect ECONNREFUSED");
    await server.start();

    await eventually(() => expect(heard).toEqual([undefined]));
    await (await open()).setStatus("acme", "notes", "disabled");
    await eventually(() => expect(heard).toEqual([undefined, "acme"]));
  });
});
