// Schedules, declared tasks, durable actions and health checks, on a SQL store with all of its options.
import { deepStrictEqual as same, ok } from "node:assert";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { postgresStore, type PostgresOptions } from "hookspec/postgres";
import type { BackgroundOptions, RunFilter } from "hookspec/runtime";
import { sqliteStore, type SqliteOptions } from "hookspec/sqlite";
import { createHost, definePlugin } from "./generated/server.js";
import { acme, quiet, until } from "./shop.js";

const target = process.argv[2]!;
const lease = 20_000;
const store = await (target.startsWith("postgres:")
  ? postgresStore(target, { schema: "custom", poolSize: 2, lease } satisfies PostgresOptions)
  : sqliteStore(pathToFileURL(target), { lease } satisfies SqliteOptions));

const events: string[] = [];
const happened = (...expected: string[]) => until(() => expected.every((event) => events.includes(event)));
const past = "2020-01-01T00:00:00Z";
let declines = true;

const plugin = definePlugin({
  id: "chores",
  version: "1.0.0",
  hooks: {
    async "state.load"(_, { cron }) {
      await cron.schedule("spare", { schedule: "2999-01-01T09:00:00", timezone: "Asia/Tokyo" });
      const spare = (await cron.list()).find(({ name }) => name === "spare");
      same([spare?.hook, spare?.nextRunAt], ["cron", "2999-01-01T00:00:00.000Z"]);
      same([await cron.cancel("spare"), await cron.cancel("spare")], [true, false]);
      await cron.schedule("once", { schedule: past, data: 7 });
      await cron.schedule("save", { schedule: past, hook: "state.save" });
      return {};
    },
    cron: ({ name, data }) => void events.push(`cron ${name} ${String(data)}`),
    "state.save": () => void events.push("saved"),

    "tasks:list": () => [
      { taskId: "sweep", name: "Sweep", schedule: { cron: "0 0 29 2 *", timezone: "Europe/Paris" } },
    ],
    "tasks:run": ({ attempt }) =>
      attempt < 3
        ? { success: false, errorMessage: "Busy." }
        : { success: true, data: attempt, durationMs: 1 },
    "tasks:failed"({ plugin, taskId, attempt, error }) {
      events.push(`failed ${plugin} ${taskId} ${attempt} ${error.includes("Busy.")}`);
      return { retry: true, delayMs: 1 };
    },
    "tasks:completed": ({ taskId, result }) => events.push(`completed ${taskId} ${String(result.data)}`),

    "health:list": () => [{ checkId: "disk", name: "Disk", intervalMs: 1e9 }],
    "health:run": ({ checkId }) => sleep(20, { status: "healthy", message: checkId } as const),
    "health:changed": ({ checkId, previous, current }) => events.push(`${checkId} ${previous} to ${current}`),
    "health:anomaly": ({ checkId, kind }) => events.push(`${checkId} is ${kind}`),

    "order.paid"({ id }) {
      if (declines) throw new Error("Down.");
      events.push(`paid ${id}`);
    },
  },
});

const host = await createHost({
  store,
  plugins: [plugin],
  logger: quiet,
  tasks: {
    worker: true,
    concurrency: 2,
    attempts: 2,
    // Were maxRetryDelay ignored, no retry would come in time.
    retryDelay: 600_000,
    maxRetryDelay: 5,
    keepSucceeded: 1,
    keepFailed: 1,
    slowCheck: 5,
  } satisfies BackgroundOptions,
});

await host.invoke("state.load", undefined, { ...acme, plugin: "chores" });
await happened("cron once 7", "saved", "disk unknown to healthy", "disk is slow");
const { status, checks } = await host.health(acme);
same(
  [status, ...checks.map((check) => [check.plugin, check.checkId, check.name, check.status, check.message])],
  ["healthy", ["chores", "disk", "Disk", "healthy", "disk"]],
);
ok(checks.every(({ checkedAt = "", durationMs = 0 }) => Date.parse(checkedAt) > 0 && durationMs > 5));

const sweep = (await host.tasks.schedules({ ...acme, plugin: "chores" })).find(
  ({ name }) => name === "sweep",
);
same(
  [sweep?.plugin, sweep?.title, sweep?.hook, sweep?.schedule, sweep?.timezone, sweep?.paused],
  ["chores", "Sweep", "tasks:run", "0 0 29 2 *", "Europe/Paris", false],
);
const id = await host.tasks.run("chores", "sweep", acme);
await happened("failed chores sweep 1 true", "failed chores sweep 2 true", "completed sweep 3");
await until(
  async () => (await host.tasks.runs({ ...acme, status: "succeeded" })).map((run) => run.id).join() === id,
);

const failed = { ...acme, plugin: "chores", status: "failed", limit: 5 } satisfies RunFilter;
for (const id of ["a", "b"]) {
  await host.invoke("order.paid", { id }, acme);
  await until(
    async () => JSON.stringify((await host.tasks.runs(failed)).map((run) => run.data)) === `[{"id":"${id}"}]`,
  );
}
const [run] = await host.tasks.runs(failed);
ok(run?.scheduledAt && run.startedAt && run.finishedAt);
same([run.plugin, run.hook, run.attempts, run.error?.code], ["chores", "order.paid", 2, "HandlerError"]);
declines = false;
await host.tasks.retry(run.id, acme);
await happened("paid b");
await host.close();
