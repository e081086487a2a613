import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { createPostgresBackend, Queue, Worker } from "bullmq";
import type { HostOptions, Store } from "hookspec/runtime";
import { startCluster } from "../../support/postgres-cluster.js";
import { generatedFrom, repository } from "../runtime/subject.js";
import type { Case, Contender } from "../suite.js";

type Open = () => Promise<Store>;
type Work = (scratch: string, open: Open) => Promise<number>;

const concurrency = 10;
const deliveries = 3000;
const [tenants, schedulesEach] = [500, 10];
const schedules = tenants * schedulesEach;
const hooks = {
  "order.paid": { kind: "action", durable: true, description: "A durable action.", input: true },
  "plugin.act": { kind: "action", description: "Lends the context of a plugin.", input: true },
  cron: { role: "cron" },
};

const range = (length: number) => Array.from({ length }, (_, index) => index);
const built = (entry: string) => import(pathToFileURL(join(repository, `dist/runtime/${entry}.js`)).href);
const withHooks = (handlers: object) =>
  [{ id: "jobs", version: "1.0.0", hooks: handlers }] as HostOptions["plugins"];

/** A handler that does nothing, and the times of its first call and of call number `count`. */
function counter(count: number) {
  let [calls, first] = [0, 0];
  let finish: (times: { first: number; last: number }) => void;
  const times = new Promise<{ first: number; last: number }>((resolve) => (finish = resolve));
  const handler = async () => {
    if (calls++ === 0) first = Date.now();
    if (calls === count) finish({ first, last: Date.now() });
  };
  return { handler, times };
}

/** A server that syncs each commit to disk, as SQLite does. */
async function withServer(work: (url: string) => Promise<number>) {
  const server = await startCluster({ fsync: "on" });
  try {
    return { value: (await work(server.url)) / 1000 };
  } finally {
    await server.remove();
  }
}

const onPostgres =
  (work: Work): Contender =>
  (scratch) =>
    withServer((url) => work(scratch, async () => (await built("postgres")).postgresStore(url)));

const onSqlite =
  (work: Work): Contender =>
  async (scratch) => {
    const open = async () => (await built("sqlite")).sqliteStore(join(scratch, "store.db"));
    return { value: (await work(scratch, open)) / 1000 };
  };

/** The milliseconds from the first delivery to the last. */
const drain: Work = async (scratch, open) => {
  const createHost = await generatedFrom(scratch, hooks);
  const { handler, times } = counter(deliveries);
  const plugins = withHooks({ "order.paid": handler });
  const producer = await createHost({ store: await open(), plugins, tasks: { worker: false } });
  await Promise.all(range(deliveries).map((order) => producer.invoke("order.paid", { order })));
  await producer.close();

  const worker = await createHost({ store: await open(), plugins, tasks: { concurrency } });
  const { first, last } = await times;
  await worker.close();
  return last - first;
};

/** The milliseconds from the time at which all schedules are due to the run of the last. */
const dueTogether: Work = async (scratch, open) => {
  const createHost = await generatedFrom(scratch, hooks);
  const { handler, times } = counter(schedules);
  const act = ({ schedule }, { cron }) =>
    Promise.all(
      range(schedulesEach).map((index) => cron.schedule(`daily${index}`, { schedule, timezone: "UTC" })),
    );
  const plugins = withHooks({
    cron: handler,
    "plugin.act": { handler: act, timeout: 0, errorPolicy: "abort" },
  });
  const host = await createHost({ store: await open(), plugins, tasks: { concurrency } });
  async function scheduleAll(time: number) {
    const at = new Date(time);
    const schedule = `${at.getUTCSeconds()} ${at.getUTCMinutes()} ${at.getUTCHours()} * * *`;
    for (let from = 0; from < tenants; from += 10)
      await Promise.all(
        range(10).map((index) => host.invoke("plugin.act", { schedule }, { tenant: `t${from + index}` })),
      );
  }

  // The first pass only shows how long the second needs.
  const began = Date.now();
  await scheduleAll(began + 3_600_000);
  const due = 1000 * Math.ceil((Date.now() + 1.5 * (Date.now() - began) + 2000) / 1000);
  await scheduleAll(due);
  if (Date.now() > due) throw new Error("The schedules were not all stored before they were due.");
  const { last } = await times;
  await host.close();
  return last - due;
};

/** BullMQ by itself, on Postgres. With a delay, the time runs from when the jobs are due. */
const bareBullmq =
  (count: number, delay = 0): Contender =>
  () =>
    withServer(async (connectionString) => {
      const connection = { connectionString, migrate: true };
      const queue = new Queue("bench", { connection }, createPostgresBackend);
      const timestamp = Date.now();
      const opts = { delay, timestamp, removeOnComplete: true };
      await queue.addBulk(range(count).map((order) => ({ name: "job", data: { order }, opts })));
      if (delay > 0 && Date.now() > timestamp + delay)
        throw new Error("The jobs were not stored before they were due.");
      const { handler, times } = counter(count);
      const worker = new Worker("bench", handler, { connection, concurrency }, createPostgresBackend);
      const { first, last } = await times;
      await Promise.all([worker.close(), queue.close()]);
      return last - (delay > 0 ? timestamp + delay : first);
    });

const peer = "bare BullMQ";
const stores = [
  // The targets are 0.6 and 1.5 times the peer's rate.
  { name: "Postgres", on: onPostgres, ratio: 1.67 },
  { name: "SQLite", on: onSqlite, ratio: 0.67 },
];

export const cases: readonly Case[] = stores.flatMap(({ name, on, ratio }) => [
  {
    name: `draining 3,000 deliveries on ${name}`,
    unit: "s",
    rounds: 3,
    contenders: { hookspec: on(drain), [peer]: bareBullmq(deliveries) },
    targets: [{ peer, ratio }],
  },
  {
    name: `the last of 5,000 schedules on ${name}`,
    unit: "s",
    rounds: 3,
    contenders: { hookspec: on(dueTogether), [peer]: bareBullmq(schedules, 4000) },
    targets: [{ peer, most: 10 }],
  },
]);
