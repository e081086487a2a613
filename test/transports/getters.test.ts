import { text } from "node:stream/consumers";
import { bridgeTransport, serveBridge } from "hookspec/bridge";
import { httpTransport } from "hookspec/client";
import { createHttpHandler } from "hookspec/http";
import { createMcpHandler } from "hookspec/mcp";
import { toNodeHandler } from "hookspec/node";
import { webhookPlugin } from "hookspec/webhook";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { generatedProject } from "../support/project.js";
import { mcpClients, overHttp } from "./support/mcp-clients.js";
import { serve } from "./support/servers.js";

const project = await generatedProject(`
hookspec: 1
info: { name: shop, version: 1.0.0 }
defaults: { permissions: { invoke: [], handle: [] } }
schemas:
  Line: { type: object, required: [price], properties: { price: { type: number } } }
  Order:
    type: object
    required: [id]
    properties:
      id: { type: string }
      total: { type: number }
      note: {}
      lines: { type: array, items: { anyOf: [{ $ref: Line }, { type: "null" }] } }
hooks:
  order.get: { kind: call, description: A., output: Order, mcp: true }
  order.checked: { kind: action, description: A., input: Order }
  order.placed: { kind: action, description: A., input: Order, detached: true }
  order.billed: { kind: action, description: A., input: Order, durable: true }
  order.edit: { kind: filter, description: A., input: Order, cancellable: true }
  order.rename: { kind: filter, description: A., input: Order, value: id }
  order.list: { kind: collect, description: A., output: Order, dedupeBy: total }
  order.remind: { kind: task, description: A., input: Order, output: Order }
`);
const { createHost } = await project.import("generated/server.ts");
const caller = { id: "app", apiVersion: 1, capabilities: [], hooks: { calls: ["*"] } };
const authenticate = () => caller;

async function hostWith(handlers, plugins = []) {
  const host = await createHost({ handlers, plugins });
  onTestFinished(() => host.close());
  return host;
}
const pluginWith = (id, hooks) => ({ id, version: "1.0.0", hooks });
const webhookAt = (url) =>
  webhookPlugin({
    id: "far",
    version: "1.0.0",
    url,
    hooks: ["order.checked"],
    secret: `whsec_${"A".repeat(32)}`,
  });

function overHttpTo(host) {
  const handler = createHttpHandler(host, { authenticate });
  return httpTransport({ url: "http://localhost", fetch: (url, init) => handler(new Request(url, init)) });
}

function overBridgeTo(host) {
  const { port1, port2 } = new MessageChannel();
  serveBridge(host, port1, { caller });
  onTestFinished(() => port1.close());
  return bridgeTransport(port2);
}

/** What a handler gets, once `fire` has given it something. */
async function received(fire) {
  const handler = vi.fn();
  await fire(handler);
  await vi.waitFor(() => expect(handler).toHaveBeenCalled(), { timeout: 30_000 });
  return handler.mock.calls[0][0];
}
const heardOn = (name) => (order) =>
  received(async (handler) => (await hostWith({ [name]: handler })).invoke(name, order));
const giving = (order) => hostWith({ "order.get": () => order });

/** Each way in which an order is copied or sent, and what arrives. */
const ways = {
  "a detached handler": heardOn("order.placed"),
  "a durable handler": heardOn("order.billed"),
  "an HTTP client": async (order) => overHttpTo(await giving(order)).invoke("order.get"),
  "an HTTP client of a collect": async (order) =>
    (await overHttpTo(await hostWith({ "order.list": () => [order] })).invoke("order.list"))[0],
  "an HTTP client of a filter": async (order) =>
    (await overHttpTo(await hostWith({ "order.edit": () => order })).invoke("order.edit", { id: "" })).value,
  "a bridge's client": async (order) => overBridgeTo(await giving(order)).invoke("order.get"),
  "a bridge's listener": (order) =>
    received(async (handler) => {
      const host = await hostWith({});
      await overBridgeTo(host).listen("action", "order.checked", handler);
      await host.invoke("order.checked", order);
    }),
  async "an MCP client"(order) {
    const url = await serve(toNodeHandler(createMcpHandler(await giving(order), { authenticate })));
    const client = await overHttp(Object.keys(mcpClients)[0], url, {});
    const { isError, content } = await client.callTool({ name: "order.get" });
    if (isError) throw new Error(content[0].text);
    return JSON.parse(content[0].text);
  },
  "a webhook": (order) =>
    received(async (handler) => {
      const url = await serve(async (request, response) => {
        handler(JSON.parse(await text(request)).params);
        response.writeHead(204).end();
      });
      await (await hostWith({}, [webhookAt(url)])).invoke("order.checked", order);
    }),
  "a scheduled task": (data) =>
    received(async (handler) => {
      const schedule = new Date(Date.now() + 20).toISOString();
      const host = await hostWith({
        "order.remind": (order) => (handler(order), order),
        "order.checked": {
          errorPolicy: "abort",
          handler: (_, ctx) => ctx.cron.schedule("once", { schedule, hook: "order.remind", data }),
        },
      });
      await host.invoke("order.checked", { id: "" });
    }),
};

const secretReads = vi.fn();
const cycle = {};
class Line {
  #price = 21;
  get price() {
    return this.#price;
  }
}
class Lines extends Array {
  toJSON() {
    return "not a list";
  }
}
class Order {
  id = "o1";
  get total() {
    return 42;
  }
  get note() {
    return "thanks";
  }
  get lines() {
    return Lines.of(new Line());
  }
  get passwordHash() {
    return secretReads();
  }
}
const plain = { id: "o1", total: 42, note: "thanks", lines: [{ price: 21 }] };
const { total, ...rest } = plain;
const hidden = {
  total: { value: total },
  secret: { get: secretReads },
  toJSON: { value: () => "no object" },
};

const orders = {
  "a class's getters": () => new Order(),
  "an inherited field": () => Object.assign(Object.create({ total, secret: "s" }), rest),
  "a field that is not enumerable": () => Object.defineProperties({ ...rest }, hidden),
};

describe.each(Object.entries(ways))("%s", (_way, deliver) => {
  it.each(Object.entries(orders))("gets %s, if the schema declares it", async (_title, order) => {
    expect(await deliver(order())).toStrictEqual(plain);
    expect(secretReads).not.toHaveBeenCalled();
  });

  it("never gets the wrong value that a getter gives later", async () => {
    for (const goodReads of [1, 2, 100]) {
      let reads = 0;
      const order = {
        id: "o1",
        get total() {
          return reads++ < goodReads ? 42 : "wrong";
        },
      };
      const outcome = await deliver(order).then(
        ({ total }) => total,
        ({ message }) => message,
      );
      expect(String(outcome)).toMatch(goodReads === 100 ? /^42$/ : /^42$|total must be a number/);
    }
  });
});

it("an awaited handler and its caller get the instance itself", async () => {
  const order = new Order();
  expect(await heardOn("order.checked")(order)).toBe(order);
  expect(await (await giving(order)).invoke("order.get")).toBe(order);
});

it("a filter's handler that works on a copy gets the declared getters", async () => {
  const host = await hostWith({ "order.edit": { errorPolicy: "continue", handler() {} } });
  expect((await host.invoke("order.edit", new Order())).value).toStrictEqual(plain);
});

it.each(Object.entries(orders))("a filter of one field keeps %s beside it", async (_title, order) => {
  const seen = await received(async (handler) => {
    const plugins = [() => "o2", () => "o3", handler].map((each, index) =>
      pluginWith(`p${index}`, { "order.rename": each }),
    );
    await (await hostWith({}, plugins)).invoke("order.rename", order());
  });
  expect(seen).toStrictEqual({ ...plain, id: "o3" });
  expect(secretReads).not.toHaveBeenCalled();
});

it("a collect finds duplicates by a getter", async () => {
  const last = new Order();
  const host = await hostWith({ "order.list": () => [new Order(), plain, last] });
  const [only, ...others] = await host.invoke("order.list");
  expect(only).toBe(last);
  expect(others).toEqual([]);
});

it.each([
  ["is not JSON", () => new Date(), "note must be JSON, not a Date"],
  ["is circular", () => Object.assign(cycle, { left: cycle, right: cycle }), "circular"],
])("a copy is refused if a getter's value %s", async (_title, get, message) => {
  const order = Object.defineProperty({ id: "o1" }, "note", { get });
  await expect(heardOn("order.placed")(order)).rejects.toMatchObject({
    code: "InvalidParams",
    message: expect.stringContaining(message),
  });
});
