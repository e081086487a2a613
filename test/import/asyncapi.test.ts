import { describe, expect, test } from "vitest";
import { fromAsyncapi, object, ref, text } from "./importing.js";

const Order = object({ id: text }, ["id"]);
const message = (name) => ({ $ref: `#/components/messages/${name}` });
const components = {
  schemas: { Order },
  messages: {
    placed: { summary: "An order was placed.", payload: ref("Order"), examples: [{ payload: { id: "o1" } }] },
    cancelled: { payload: object({ reason: text }) },
  },
};

/** The same operation on one channel, as each version writes it. */
const versions = {
  2: (
    { action = "send", address = "orders", messages, channel = {}, scopes, ...operation },
    more = {},
    options?,
  ) => {
    const written = {
      operationId: "order",
      message: messages.length > 1 ? { oneOf: messages } : messages[0],
      security: scopes && [{ oauth: scopes }],
      ...operation,
    };
    const channels = { [address]: { ...channel, [action === "send" ? "subscribe" : "publish"]: written } };
    return fromAsyncapi({ channels, components, ...more }, "2.6.0", options);
  },
  3: (
    { action = "send", address = "orders", messages, channel = {}, scopes, ...operation },
    more = {},
    options?,
  ) => {
    const listed = Object.fromEntries(messages.map((each) => [each.$ref?.split("/").at(-1) ?? "only", each]));
    const order = {
      action,
      channel: { $ref: "#/channels/main" },
      security: scopes && [{ type: "oauth2", scopes }],
      ...operation,
    };
    const channels = { main: { address, messages: listed, ...channel } };
    return fromAsyncapi({ channels, operations: { order }, components, ...more }, "3.0.0", options);
  },
};

describe.each([2, 3])("in AsyncAPI %i", (version) => {
  const from = versions[version];

  test("an operation is an action whose input is the payload", async () => {
    const { hook, messages } = await from({ messages: [message("placed")] });
    expect(hook("order")).toMatchObject({
      kind: "action",
      area: "orders",
      description: "An order was placed.",
      "x-channel": "orders",
      input: { $ref: "Order" },
      examples: [{ input: { id: "o1" } }],
      permissions: { invoke: "host", handle: [] },
    });
    expect(messages).toEqual([]);
  });

  test("each of several messages is an action, and can be selected", async () => {
    const messages = [message("placed"), message("cancelled")];
    const { names, hook } = await from({ messages });
    expect(names()).toEqual(["order.cancelled", "order.placed"]);
    expect(hook("order.cancelled").input).toEqual({ $ref: "CancelledPayload" });
    expect((await from({ messages }, {}, { exclude: ["cancelled"] })).names()).toEqual(["order.placed"]);
  });

  test("the parameters of an address are fields beside the payload", async () => {
    const region = { enum: ["eu", "us"] };
    const parameters = { region: version === 2 ? { schema: { ...text, ...region } } : region };
    const { hook } = await from({
      address: "orders.{region}",
      channel: { parameters },
      messages: [message("placed")],
    });
    expect(hook("order").input).toEqual(
      object({ region: { ...text, ...region }, payload: { $ref: "Order" } }, ["region", "payload"]),
    );
  });

  test("headers, a trait's too, are the metadata", async () => {
    const traits = [{ headers: object({ trace: text }) }];
    const { hook, accepts } = await from({
      messages: [{ payload: text, headers: object({ shop: text }, ["shop"]), traits }],
    });
    expect(accepts(hook("order").metadata, { shop: "a" }, {}, { shop: "a", trace: 1 })).toEqual([
      true,
      false,
      false,
    ]);
  });

  test("a trait wins in version 2, and gives way in version 3", async () => {
    const { hook } = await from({
      summary: "Own.",
      traits: [{ summary: "Trait." }],
      messages: [message("placed")],
    });
    expect(hook("order").description).toBe(version === 2 ? "Trait." : "Own.");
  });

  test.each([
    ["receive", ["orders"], { invoke: ["orders"], handle: [] }],
    ["send", ["orders"], { invoke: "host", handle: ["orders"] }],
    ["send", "orders", { invoke: "host", handle: "host" }],
  ])("scopes bind the other side of %s: %j", async (action, scopes, permissions) => {
    expect((await from({ action, scopes, messages: [message("placed")] })).hook("order").permissions).toEqual(
      permissions,
    );
  });

  test("a server's scopes count too", async () => {
    const security = [version === 2 ? { oauth: ["broker"] } : { type: "oauth2", scopes: ["broker"] }];
    const { hook } = await from(
      { scopes: ["orders"], messages: [message("placed")] },
      { servers: { live: { security } } },
    );
    expect(hook("order").permissions.handle).toEqual(["orders", "broker"]);
  });

  test.each([[{ $ref: "urn:example:servers" }], [{ live: { security: [{ oauth: "broker" }] } }]])(
    "servers whose security cannot be read leave the hook to the host: %j",
    async (servers) => {
      const { hook } = await from({ messages: [message("placed")] }, { servers });
      expect(hook("order").permissions).toEqual({ invoke: "host", handle: "host" });
    },
  );

  test("an Avro payload is refused as that, and nothing is written", async () => {
    const [schemaFormat, schema] = [
      "application/vnd.apache.avro;version=1.9.0",
      { type: "record", fields: [] },
    ];
    const avro = version === 2 ? { schemaFormat, payload: schema } : { payload: { schemaFormat, schema } };
    const { messages, project } = await from({ messages: [avro] });
    expect(messages).toEqual(["This schema is in Avro, and only JSON Schema can be imported."]);
    expect(project.exists("spec")).toBe(false);
  });
});

test.each([
  ["receive", { invoke: [], handle: "host" }],
  ["send", { invoke: "host", handle: [] }],
])("an operation that has a reply is a call: %s", async (action, permissions) => {
  const reply = {
    messages: [
      message("placed"),
      { payload: { schemaFormat: "application/schema+json;version=draft-07", schema: text } },
    ],
  };
  const { hook, accepts } = await versions[3]({ action, messages: [message("cancelled")], reply });
  expect(hook("order")).toMatchObject({ kind: "call", permissions });
  expect(accepts(hook("order").output, { id: "o1" }, "late", 1)).toEqual([true, true, false]);
});

test("channels that no operation uses, and a library of messages, still give actions", async () => {
  const channels = { orders: { messages: { placed: message("placed") } } };
  expect((await fromAsyncapi({ channels, components })).names()).toEqual(["orders"]);
  expect((await fromAsyncapi({ components })).names()).toEqual(["cancelled", "placed"]);
});

test("an operation without an id is named after its channel", async () => {
  const { names } = await versions[2]({
    operationId: undefined,
    address: "user/signed-up",
    messages: [message("placed")],
  });
  expect(names()).toEqual(["sendUserSignedUp"]);
});
