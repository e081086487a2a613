import { expect, test } from "vitest";
import { failureOf, labHost, latch, plugin } from "../support/lab.js";

function recorder() {
  const ran = [];
  const listener = (id, options = {}) =>
    plugin(id, { "lab.action": { ...options, handler: () => ran.push(id) } });
  const order = async (host) => (await host.invoke("lab.action", {}), ran.splice(0));
  return { ran, listener, order };
}

test("a dependency holds a handler back, and the rest go by priority", async () => {
  const { listener, order } = recorder();
  const plugins = [
    listener("A", { priority: 1, dependencies: ["C"] }),
    listener("B", { priority: 50 }),
    listener("C"),
  ];
  expect(await order(await labHost({ plugins }))).toEqual(["B", "C", "A"]);
});

test("a dependency that is absent or disabled is ignored, and ties go by registration", async () => {
  const { listener, order } = recorder();
  const plugins = [
    listener("C"),
    listener("B"),
    listener("D"),
    listener("A", { priority: 1, dependencies: ["gone", "D"] }),
  ];
  const host = await labHost({ plugins });
  await host.plugins.disable("D");
  expect(await order(host)).toEqual(["A", "C", "B"]);
});

test("a cycle is refused by name, and the host is as it was", async () => {
  const { listener, order } = recorder();
  const host = await labHost({ plugins: [listener("A", { dependencies: ["B"] })] });
  const b = listener("B", { dependencies: ["A"] });
  const error = await failureOf(
    host.plugins.register({ ...b, hooks: { "lab.filter": () => 9, ...b.hooks } }),
  );
  expect(error).toMatchObject({ code: "InvalidPlugin", plugin: "B", hook: "lab.action" });
  expect(error.message).toContain("A → B → A");
  expect(await order(host)).toEqual(["A"]);

  await host.plugins.register(listener("B"));
  expect(await order(host)).toEqual(["B", "A"]);
  expect(await host.invoke("lab.filter", 1)).toBe(1);
});

test("a handler that removes itself and adds another disturbs nobody", async () => {
  const { ran, order } = recorder();
  const host = await labHost();
  const remove = host.on("lab.action", () => {
    ran.push("first");
    remove();
    host.on("lab.action", () => ran.push("added"));
  });
  host.on("lab.action", () => ran.push("second"));
  expect(await order(host)).toEqual(["first", "second"]);
  expect(await order(host)).toEqual(["second", "added"]);
});

// One at a time, since either makes the dispatch look out for both.
test.each([
  ["that is removed", (_host, remove) => remove(), ["a", "b"]],
  ["whose plugin is disabled", (host) => host.plugins.disable("a"), ["b", "own"]],
])("a handler %s during a dispatch is skipped", async (_title, withdraw, expected) => {
  const { ran, listener } = recorder();
  const [started, gate] = [latch(), latch()];
  const host = await labHost({ plugins: [listener("a"), listener("b")] });
  host.on("lab.action", () => (started.open(), gate.opened), { priority: 1 });
  const remove = host.on("lab.action", () => ran.push("own"));
  const dispatch = host.invoke("lab.action", {});
  await started.opened;
  await withdraw(host, remove);
  gate.open();
  await dispatch;
  expect(ran).toEqual(expected);
});

test("a handler that the one before it removes is skipped, with no wait between them", async () => {
  const { ran, order } = recorder();
  const host = await labHost();
  await order(host);
  const remove = host.on("lab.action", () => ran.push("removed"), { priority: 2 });
  host.on("lab.action", () => (ran.push("first"), remove()), { priority: 1 });
  expect(await order(host)).toEqual(["first"]);
});
