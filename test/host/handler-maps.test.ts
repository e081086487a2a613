import { bridgeTransport, serveBridge } from "hookspec/bridge";
import { describeManifest } from "hookspec/features";
import { expect, onTestFinished, test } from "vitest";
import { caller, catalog, failureOf, labHost, plugin } from "../support/lab.js";

class Base {
  #home = "home";
  isHome(id) {
    return id === this.#home;
  }
  "lab.gate"({ id }) {
    return !this.isHome(id);
  }
}

class Rules extends Base {
  step = 2;
  "lab.filter" = (n) => n + this.step;
  get secret() {
    throw new Error("This is not a handler, and is not read.");
  }
}

class Editor {
  #text = "Hello";
  "editor.read"() {
    return this.#text;
  }
}

test.each([
  ["a plugin", () => ({ plugins: [plugin("rules", new Rules())] })],
  ["the host", () => ({ handlers: new Rules() })],
])(
  "a class's methods are handlers of %s, bound to the instance, and its helpers are not",
  async (_, options) => {
    const host = await labHost(options());
    const allows = async (id) => (await host.invoke("lab.gate", { id })).allow;
    expect([await allows("home"), await allows("about"), await host.invoke("lab.filter", 1)]).toEqual([
      false,
      true,
      3,
    ]);
  },
);

test("a class's methods are what its manifest is said to handle", () => {
  const { handles, unknown } = describeManifest(catalog, plugin("rules", new Rules()));
  expect([handles.map(({ name }) => name), unknown.handles]).toEqual([["lab.filter", "lab.gate"], []]);
});

test("a class's methods serve a claim, in process and over a bridge", async () => {
  const host = await labHost();
  host.claim({ resource: "near" }, new Editor());
  const { port1, port2 } = new MessageChannel();
  onTestFinished(serveBridge(host, port1, { caller: caller({ capabilities: ["notes:write"] }) }).close);
  await bridgeTransport(port2).claim({ resource: "far" }, new Editor());
  for (const resource of ["near", "far"])
    expect(await host.invoke("editor.read", { resource })).toBe("Hello");
});

test("inherited handlers count", async () => {
  const host = await labHost({ handlers: Object.create({ "lab.gate": () => false }) });
  expect((await host.invoke("lab.gate", {})).allow).toBe(false);
});

test.each([
  ["a Map", new Map([["lab.gate", () => false]])],
  ["a Map", [["lab.gate", () => false]]],
  ["a promise", Promise.resolve({ "lab.gate": () => false })],
  ["a class", Rules],
  ["a string", "lab.gate"],
  ["none has a hook's name", new WeakMap()],
  [
    "none has a hook's name",
    new (class {
      labGate() {}
    })(),
  ],
  [
    'no hook named "lab.gaet"',
    new (class {
      "lab.gaet"() {}
    })(),
  ],
])("handlers that would be missed are refused: %s", async (message, hooks) => {
  await expect(labHost({ plugins: [plugin("rules", hooks)] })).rejects.toMatchObject({
    code: "InvalidPlugin",
    message: expect.stringContaining(message),
  });
  expect((await failureOf(labHost({ handlers: hooks }))).message).toContain(message);
});
