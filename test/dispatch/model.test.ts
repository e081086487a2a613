import fc from "fast-check";
import { HookError } from "hookspec/runtime";
import { expect, test } from "vitest";
import { labHost, plugin } from "../support/lab.js";

// A naive model of the rules, written without the dispatcher's code, against random plugins.
const ids = ["a", "b", "c", "d", "e"];
const spec = fc.record({
  priority: fc.option(fc.integer({ min: 98, max: 102 }), { nil: undefined }),
  dependencies: fc.oneof(fc.constant([]), fc.constant([]), fc.subarray([...ids, "absent"], { maxLength: 2 })),
  errorPolicy: fc.constantFrom(undefined, "abort", "continue"),
  does: fc.constantFrom("answer", "answer", "answer", "pass", "pass", "stop", "throw", "reject", "nonsense"),
  isAsync: fc.boolean(),
  isEnabled: fc.constantFrom(true, true, true, false),
});

const bad = Symbol("bad");
const fine = (n) => n * 3 + 1;
const item = (index) => ({ n: index, key: `k${index % 2}` });

/** Per hook: what a handler returns for each behaviour, and what that does to the caller's answer. */
const hooks = {
  "lab.action": { start: undefined, policy: "continue", returns: () => 1, step: () => ({}) },
  "lab.filter": {
    start: 1,
    returns: (does, n) => ({ answer: fine(n), stop: false, nonsense: "x" })[does],
    step: (does, n) => ({ answer: { next: fine(n) }, pass: {} })[does] ?? bad,
  },
  "lab.strict": {
    start: 1,
    returns: (does, n) => ({ answer: fine(n), stop: false, nonsense: "x" })[does],
    step: (does, n) => (does === "answer" ? { next: fine(n) } : bad),
  },
  "lab.cancellable": {
    start: 1,
    returns: (does, n) => ({ answer: fine(n), stop: false, nonsense: "x" })[does],
    step: (does, n, id) =>
      ({ answer: { next: fine(n) }, pass: {}, stop: { end: { cancelled: true, by: id } } })[does] ?? bad,
    finish: (value) => ({ cancelled: false, value }),
  },
  "lab.gate": {
    start: { allow: true },
    returns: (does) => ({ answer: true, stop: { allow: false, reason: "r" }, nonsense: "no" })[does],
    step: (does, _, id) =>
      ({ answer: {}, pass: {}, stop: { end: { allow: false, reason: "r", blockedBy: id } } })[does] ?? bad,
  },
  "lab.first": {
    start: undefined,
    returns: (does, _, id) => ({ answer: id, stop: false, nonsense: [] })[does],
    step: (does, _, id) => ({ answer: { end: id }, pass: {}, stop: { end: false } })[does] ?? bad,
  },
  "lab.collect": {
    start: [],
    returns: (does, _, id) => ({ answer: [item(ids.indexOf(id))], stop: [], nonsense: [{}] })[does],
    step: (does, list, id) =>
      ({ answer: { next: [...list, item(ids.indexOf(id))] }, pass: {}, stop: {} })[does] ?? bad,
    finish: (list) => list.filter(({ key }, at) => !list.slice(at + 1).some((later) => later.key === key)),
  },
};
for (const name of ["lab.provider", "lab.task"]) {
  hooks[name] = {
    returns: (does, _, id) => (does === "answer" ? id : 5),
    step: (does, _, id) => (does === "answer" ? { end: id } : bad),
  };
}
hooks["notes.count"] = {
  returns: (does) => (does === "answer" ? 7 : "x"),
  step: (does) => (does === "answer" ? { end: 7 } : bad),
};

function naiveOrder(handlers) {
  const order = [];
  for (let left = handlers; left.length > 0; left = left.filter((each) => !order.includes(each))) {
    const free = left.filter(({ dependencies }) => !left.some(({ id }) => dependencies.includes(id)));
    if (free.length === 0) return undefined;
    order.push(free.reduce((best, each) => ((each.priority ?? 100) < (best.priority ?? 100) ? each : best)));
  }
  return order;
}

function naiveChoice(name, order) {
  const alone = (handler, code) => (handler ? [{ ...handler, errorPolicy: "abort" }] : code);
  if (name === "lab.task")
    return alone(
      order.find(({ id }) => id === "a"),
      "TargetNotAvailable",
    );
  if (name === "notes.count") return alone(order[0], "NotImplemented");
  // Plugins are enabled one by one, so the first was once the sole candidate.
  if (name === "lab.provider")
    return alone(order.toSorted((x, y) => x.id.localeCompare(y.id))[0], "NoProvider");
  return order;
}

function naive(name, handlers) {
  if (!naiveOrder(handlers) || (name === "notes.count" && handlers.length > 1))
    return { ran: [], code: "InvalidPlugin" };
  const chosen = naiveChoice(name, naiveOrder(handlers.filter(({ isEnabled }) => isEnabled)));
  if (typeof chosen === "string") return { ran: [], code: chosen };

  const { start, policy = "abort", step, finish = (value) => value } = hooks[name];
  const ran = [];
  let value = start;
  for (const { id, does, errorPolicy = policy } of chosen) {
    ran.push(id);
    if (does === "reject") return { ran, code: "Rejected" };
    const effect = does === "throw" ? bad : step(does, value, id);
    if (effect === bad && errorPolicy === "abort")
      return { ran, code: does === "throw" ? "HandlerError" : "InvalidResult" };
    if (effect === bad) continue;
    if ("end" in effect) return { ran, result: effect.end };
    value = effect.next ?? value;
  }
  return { ran, result: finish(value) };
}

async function real(name, handlers) {
  const ran = [];
  const plugins = handlers.map(({ id, does, isAsync, priority, dependencies, errorPolicy }) => {
    const act = (input) => {
      ran.push(id);
      if (does === "throw") throw new Error("Broken.");
      if (does === "reject") throw new HookError("Rejected", "No.");
      return hooks[name].returns(does, input, id);
    };
    const handler = isAsync ? (input) => Promise.resolve(input).then(act) : act;
    return plugin(id, { [name]: { handler, priority, dependencies, errorPolicy } });
  });
  try {
    const host = await labHost({ plugins, autoEnable: false });
    for (const { id, isEnabled } of handlers) if (isEnabled) await host.plugins.enable(id);
    return { ran, result: await host.invoke(name, name === "notes.count" ? undefined : 1, { plugin: "a" }) };
  } catch (error) {
    return { ran, code: error.code };
  }
}

test.each(Object.keys(hooks))("%s agrees with a naive model of the rules", async (name) => {
  const endings = new Set();
  await fc.assert(
    fc.asyncProperty(fc.array(spec, { maxLength: ids.length }), async (specs) => {
      const handlers = specs.map((each, index) => ({ ...each, id: ids[index] }));
      const expected = naive(name, handlers);
      expect(await real(name, handlers)).toEqual(expected);
      endings.add(expected.code);
    }),
    { seed: 20_261, numRuns: 300 },
  );
  expect([...endings]).toEqual(
    expect.arrayContaining([undefined, "Rejected", "HandlerError", "InvalidPlugin"]),
  );
});
