import { copyFileSync, cpSync, readFileSync } from "node:fs";
import { expect, it, vi } from "vitest";
import { hostWith } from "../support/background.js";
import { cluster } from "../support/postgres.js";
import { createProject, repository } from "../support/project.js";
import { describeDurableStores, eventually, postgresPlace } from "../support/stores.js";

// The fixtures are never made anew: every later release must open them as they are.
const fixture = (name) => new URL(`fixtures/${name}`, import.meta.url);

async function withFixture(place) {
  if (place.kind === "sqlite") {
    copyFileSync(fixture("format-1.db"), place.target);
    return place;
  }
  await (await cluster()).query(readFileSync(fixture("format-1.sql"), "utf8"));
  return postgresPlace("hookspec");
}

describeDurableStores("a database in format 1", (place) => {
  it("opens with its state, schedules and history, and its unfinished work gets done", async () => {
    const store = await (await withFixture(await place())).open();
    const get = (space, key) => store.get({ tenant: "acme", plugin: "jobs", space }, key);
    expect(await get("kv", "count")).toBe("3");
    expect(await get("settings", "greeting")).toBe('"héllo\\u0000"');
    expect(await get("storage:notes", "n1")).toBe('{"z":1,"open":true}');
    const { plugins, providers } = await store.readTenant("acme");
    expect(Object.fromEntries(plugins)).toEqual({ jobs: "enabled", off: "disabled" });
    expect(Object.fromEntries(providers)).toEqual({ "email.deliver": "jobs" });

    const paid = vi.fn();
    const hooks = {
      "order.paid": paid,
      "tasks.list": () => [{ taskId: "sweep", name: "Sweep", schedule: { cron: "0 0 1 1 *" } }],
      "tasks.run": () => ({ success: true }),
      "health.list": () => [{ checkId: "db", name: "Database", intervalMs: 60_000 }],
      "health.run": () => ({ status: "healthy" }),
    };
    const { host } = await hostWith(hooks, { store });
    const acme = { tenant: "acme" };
    await eventually(() => expect(paid).toHaveBeenCalled());
    expect(paid.mock.calls[0]).toMatchObject([{ orderId: "waiting" }, { correlationId: "c1" }]);
    await eventually(async () => expect((await host.health(acme)).status).toBe("healthy"));
    expect(await host.tasks.schedules(acme)).toMatchObject([
      { name: "later", data: { to: "ops" }, nextRunAt: "2999-01-01T08:00:00.000Z" },
      { name: "sweep", title: "Sweep" },
    ]);

    expect((await host.tasks.runs({ ...acme, status: "succeeded" })).at(-1).data).toEqual({
      orderId: "succeeded",
    });
    await eventually(async () =>
      expect(await host.tasks.runs(acme)).toContainEqual(expect.objectContaining({ name: "sweep" })),
    );
    const [failed] = await host.tasks.runs({ ...acme, status: "failed" });
    await host.tasks.retry(failed.id, acme);
    await eventually(() =>
      expect(paid.mock.lastCall).toMatchObject([{ orderId: "failed" }, { idempotencyKey: failed.id }]),
    );
  });
});

it.each([
  ["sqlite", "state.db", "npm install @libsql/client"],
  ["postgres", "postgres://127.0.0.1/unused", "npm install bullmq pg"],
])("%sStore gives the install command where its peers are missing", async (kind, target, command) => {
  const project = createProject({
    "open.js": `import { ${kind}Store } from "./runtime/${kind}.js";
      await ${kind}Store("${target}").catch((error) => console.log(error.message));`,
  });
  cpSync(`${repository}/dist/runtime`, project.path("runtime"), { recursive: true });
  expect((await project.node(["open.js"])).stdout).toContain(command);
});
