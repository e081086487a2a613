// Checks a copy of what write-store.ts wrote, and runs its waiting work.
import { deepStrictEqual as same } from "node:assert";
import { acme, awkward, globex, openShop, until } from "./shop.js";

const target = process.argv[2]!;
const { host, installs } = await openShop(target, { worker: false });
same(Object.fromEntries((await host.plugins.list(acme)).map(({ id, status }) => [id, status])), {
  shop: "enabled",
  post: "enabled",
  courier: "enabled",
  disabled: "disabled",
  uninstalled: "uninstalled",
  installed: "installed",
});
same(await host.invoke("mail.send", undefined, acme), "courier");
// As text, so that the order of keys counts.
same(
  JSON.stringify(await host.invoke("state.load", undefined, { ...acme, plugin: "shop" })),
  JSON.stringify({
    kv: [
      { key: "a/ü", value: awkward },
      { key: "owner", value: "acme" },
    ],
    settings: [{ key: "locale", value: "de" }],
    small: [1, 2].map((size) => ({ id: `box${size}`, value: { size, small: true } })),
  }),
);

const [annual, single] = await host.tasks.schedules(acme);
same(
  [annual?.schedule, annual?.timezone, annual?.data, annual?.paused],
  ["30 6 1 7 *", "Asia/Tokyo", { a: 1 }, false],
);
same(single?.nextRunAt, "2999-01-01T00:00:00.000Z");
same(
  (await host.tasks.schedules(globex)).map(({ paused }) => paused),
  [true, true],
);
const [disk] = (await host.health(acme)).checks;
same([disk?.status, disk?.message, disk?.details], ["degraded", "Nearly full.", { free: 2 }]);

const runs = await host.tasks.runs(acme);
const runOf = (id: string) => runs.find(({ data }) => (data as { id: string }).id === id)!;
const unfinished = ["failed", "waiting1", "waiting2"];
same(runs.length, 4);
same(
  ["succeeded", ...unfinished].map((id) => runOf(id).status),
  ["succeeded", "failed", "waiting", "waiting"],
);
same([runOf("failed").error?.code, runOf("failed").error?.message], ["Rejected", "Declined."]);
await host.close();

const working = await openShop(target, { worker: true });
await working.host.tasks.retry(runOf("failed").id, acme);
await until(() => working.deliveries.length >= unfinished.length);
await working.host.close();
same(
  working.deliveries.sort(([a], [b]) => String(a).localeCompare(String(b))),
  unfinished.map((id) => [id, "acme", `trace-${id}`, { order: id }, runOf(id).id]),
);
same([...installs, ...working.installs], []);
