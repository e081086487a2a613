import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { Ajv2020 } from "ajv/dist/2020.js";
import { diff, lint } from "hookspec";
import { bridgeTransport, serveBridge } from "hookspec/bridge";
import { HookError, httpTransport } from "hookspec/client";
import { createHttpHandler } from "hookspec/http";
import { createMcpHandler } from "hookspec/mcp";
import { webhookPlugin } from "hookspec/webhook";
import { describe, expect, onTestFinished, test } from "vitest";
import { loadCatalog } from "../../generator/catalog/load.js";
import { mockHost } from "../../generator/commands/mock/mock-host.js";
import { createProject, generatedProject, repository } from "../support/project.js";

const spec = `
hookspec: 1
info: { name: shop, version: 1.0.0 }
area: orders
schemas:
  Stock: { type: object, required: [sku], properties: { sku: { type: string, description: What ran out. } } }
hooks:
  order.place:
    kind: call
    description: Place an order.
    permissions: { handle: [] }
    metadata: { type: object, properties: { channel: { enum: [web, app], description: Where it came from. } } }
    errors:
      OutOfStock: { description: An item has run out., data: Stock }
      Closed: { description: The shop is closed. }
  order.check:
    kind: action
    description: Check an order.
    parallel: true
    permissions: { invoke: [] }
    errors:
      OutOfStock: { description: An item has run out., data: Stock }
      Fraud: { description: It looks stolen. }
  order.note: { kind: action, description: Note an order. }
`;
const project = await generatedProject(spec);
const { createHost } = await project.import("generated/server.ts");
const { createHooksProxy, isRejection } = await project.import("generated/client.ts");

const caller = { id: "app", apiVersion: 1, capabilities: [], hooks: { calls: ["*"] } };
const outOfStock = { reason: "OutOfStock", data: { sku: "mug" } };
const rejecting = (details) => () => Promise.reject(new HookError("Rejected", "No.", details));
const failureOf = (promise) =>
  promise.then(
    () => expect.unreachable(),
    (error) => error,
  );
const overHttp = (handler) => (url, init) => handler(new Request(url, init));

function bridged(host) {
  const { port1, port2 } = new MessageChannel();
  onTestFinished(serveBridge(host, port1, { caller }).close);
  return createHooksProxy(bridgeTransport(port2));
}

describe.each([
  ["in process", (host) => host.client({ caller })],
  [
    "over HTTP",
    (host) =>
      createHooksProxy(
        httpTransport({
          url: "http://localhost",
          fetch: overHttp(createHttpHandler(host, { authenticate: () => caller })),
        }),
      ),
  ],
  ["over a bridge", bridged],
])("%s", (_, clientOf) => {
  test("a caller gets a declared error's reason and data", async () => {
    const error = await failureOf(
      clientOf(await createHost({ handlers: { "order.place": rejecting(outOfStock) } })).order.place(),
    );
    expect(error).toMatchObject({ code: "Rejected", message: "No.", ...outOfStock });
    const asked = [
      ["order.place", "OutOfStock"],
      ["order.place", "Closed"],
      ["order.check", "OutOfStock"],
    ];
    expect(asked.map((pair) => isRejection(error, ...pair))).toEqual([true, false, false]);
  });

  test("metadata is checked", async () => {
    const seen = [];
    const client = clientOf(
      await createHost({ handlers: { "order.place": (_, ctx) => void seen.push(ctx.metadata) } }),
    );
    await client.order.place(undefined, { metadata: { channel: "app" } });
    expect(await failureOf(client.order.place(undefined, { metadata: { channel: "fax" } }))).toMatchObject({
      code: "InvalidParams",
      issues: [{ path: "/metadata/channel" }],
    });
    expect(seen).toEqual([{ channel: "app" }]);
  });
});

describe("a declared error", () => {
  test("reaches an MCP client, as text and as data", async () => {
    const host = await createHost({ handlers: { "order.place": rejecting(outOfStock) } });
    const body = JSON.stringify({
      jsonrpc: "2.0",
      id: 1,
      method: "tools/call",
      params: { name: "order.place" },
    });
    const headers = {
      "content-type": "application/json",
      accept: "application/json, text/event-stream",
      host: "localhost",
    };
    const response = await overHttp(createMcpHandler(host, { authenticate: () => caller }))(
      "http://localhost/mcp",
      { method: "POST", headers, body },
    );
    const { result } = JSON.parse(/\{.*\}/s.exec(await response.text())[0]);
    expect(result._meta["hookspec/error"]).toEqual({ code: "Rejected", message: "No.", ...outOfStock });
    expect(result.content[0].text).toContain(JSON.stringify(outOfStock));
  });

  test("may come from a handler over a bridge, or from a webhook", async () => {
    const host = await createHost();
    await bridged(host).hooks.onAction("order.check", rejecting(outOfStock));
    expect(await failureOf(host.invoke("order.check"))).toMatchObject(outOfStock);

    const reply = JSON.stringify({ error: { code: "Rejected", message: "No.", ...outOfStock } });
    const server = createServer((_, response) => response.writeHead(422).end(reply)).listen(0, "127.0.0.1");
    onTestFinished(() => server.close().closeAllConnections());
    await once(server, "listening");
    const url = `http://127.0.0.1:${server.address().port}`;
    await host.plugins.register(
      webhookPlugin({
        id: "stock",
        version: "1.0.0",
        url,
        secret: `whsec_${"A".repeat(32)}`,
        hooks: ["order.place"],
      }),
    );
    expect(await failureOf(host.invoke("order.place"))).toMatchObject(outOfStock);
  });

  test.each([
    [{ reason: "OutOfStok" }, "/reason"],
    [{ reason: "OutOfStock" }, "/data"],
    [{ reason: "OutOfStock", data: { sku: 7 } }, "/data/sku"],
    [{ reason: "Fraud", data: {} }, "/data"],
  ])("%j is a fault, which even a policy of continue does not pass over", async (details, path) => {
    const host = await createHost({ handlers: { "order.check": rejecting(details) } });
    expect(await failureOf(host.invoke("order.check"))).toMatchObject({
      code: "InvalidResult",
      issues: [{ path }],
    });
  });

  test("of a nested dispatch keeps its reason only where the outer hook declares it too", async () => {
    const through = async (hook, details) => {
      const host = await createHost({
        handlers: { [hook]: (_, ctx) => ctx.client.order.check(), "order.check": rejecting(details) },
      });
      const { code, reason, data } = await failureOf(host.invoke(hook));
      return { code, reason, data };
    };
    expect(await through("order.place", outOfStock)).toEqual({ code: "Rejected", ...outOfStock });
    expect(await through("order.place", { reason: "Fraud" })).toEqual({ code: "Rejected" });
    expect(await through("order.note", outOfStock)).toEqual({ code: "Rejected" });
  });

  test("is given by the mock on request", async () => {
    const { host } = await mockHost((await loadCatalog(project.path("spec"))).model, () => {});
    const asking = (reason) =>
      failureOf(host.invoke("order.place", undefined, { correlationId: `reject:${reason}` }));
    expect(await asking("OutOfStock")).toMatchObject({
      reason: "OutOfStock",
      data: { sku: expect.any(String) },
    });
    expect((await asking("Gone")).message).toContain("It declares: OutOfStock, Closed.");
    expect((await failureOf(host.invoke("order.place", undefined, { metadata: { channel: 1 } }))).code).toBe(
      "InvalidParams",
    );
  });
});

test("what is declared is typed, and a wrong key, value, reason or field does not compile", async () => {
  project.write({
    "use.ts": `import type { KeyValues } from "hookspec/runtime";
      import { isRejection } from "./generated/client.js";
      import { type Context, createHost, definePlugin } from "./generated/server.js";

      const exactly = <Expected>() => <Actual extends Expected>(_: Actual, ..._same: [Expected] extends [Actual] ? [] : [never]) => {};
      const settings = { minScore: { type: "integer", default: 70 }, mode: { type: "string", enum: ["a", "b"] } } as const;
      const general = (ctx: Context) => ctx.settings.get("anything");
      const typed = (ctx: Context<never, typeof settings>) => ctx.settings.get("minScore");

      definePlugin({
        id: "seo",
        version: "1.0.0",
        settings: { minScore: { type: "integer", default: 70 }, mode: { type: "string", enum: ["a", "b"] } },
        storage: { links: { indexes: ["target"] } },
        hooks: {
          async "order.place"(_, ctx) {
            exactly<number>()(await ctx.settings.get("minScore"));
            exactly<"a" | "b" | undefined>()(await ctx.settings.get("mode"));
            exactly<"web" | "app" | undefined>()(ctx.metadata.channel);
            await ctx.settings.update("minScore", (score) => score + 1);
            await ctx.storage.links.put("a", { target: "b" });
            await ctx.storage.collection<number>("other").put("a", 1);
            await Promise.all([general(ctx), typed(ctx)]);
            // @ts-expect-error
            await ctx.settings.get("minScroe");
            // @ts-expect-error
            await ctx.settings.set("minScore", "abc");
            // @ts-expect-error
            await ctx.settings.set("mode", "c");
            // @ts-expect-error
            await ctx.storage.lnks.get("a");
            // @ts-expect-error
            void ctx.metadata.chanel;
            try {
              await ctx.client.order.check();
            } catch (error) {
              ctx.log.warn("Failed.", error);
              if (isRejection(error, "order.check", "OutOfStock")) exactly<string>()(error.data.sku);
              // @ts-expect-error
              isRejection(error, "order.check", "Closed");
            }
          },
          "order.note": (_, ctx: Context) => ctx.log.info(ctx.hook),
        },
      });
      definePlugin({ id: "plain", version: "1.0.0", hooks: { "order.note": (_, ctx) => void exactly<Context["settings"]>()(ctx.settings satisfies KeyValues) } });
      // @ts-expect-error
      definePlugin({ id: "wrong", version: "1.0.0", settings: { n: { type: "integer", default: "70" } } });

      const host = await createHost();
      await host.invoke("order.place", undefined, { tenant: "acme", metadata: { channel: "web" } });
      await host.invoke("order.note", undefined, { metadata: { anything: 1 } });
      // @ts-expect-error
      await host.invoke("order.place", undefined, { metadata: { chanel: "web" } });
      // @ts-expect-error
      await host.client().order.place(undefined, { metadata: { channel: "fax" } });
      const off = host.client().hooks.onAction("order.note", () => {});
      off();
      (await off)();`,
  });
  expect(await project.tsc()).toEqual([]);
});

describe("metadata, errors and parallel", () => {
  test("are in the docs and in the MCP tool", () => {
    const page = project.read("generated/docs/orders.md");
    for (const text of [
      "### Metadata",
      "Where it came from.",
      "### Rejected as `OutOfStock`",
      "What ran out.",
      "Parallel: the handlers",
    ])
      expect(page).toContain(text);
    expect(JSON.parse(project.read("generated/mcp.json")).tools[0].description).toContain(
      "- Closed: The shop is closed.",
    );
  });

  test("are in OpenAPI, whose 422 fits what the host sends and nothing else", () => {
    const { paths, webhooks, components } = JSON.parse(project.read("generated/openapi.json"));
    const fits = (content, value) =>
      new Ajv2020({ strict: false, validateFormats: false }).validate(
        { ...content["application/json"].schema, components },
        value,
      );
    const bodies = [outOfStock, { reason: "Closed" }, {}, { reason: "OutOfStock" }, { reason: "Fraud" }];
    for (const { post } of [paths["/hooks/order.place"], webhooks["order.place"]])
      expect(
        bodies.map((rest) =>
          fits(post.responses[422].content, { error: { code: "Rejected", message: "No.", ...rest } }),
        ),
      ).toEqual([true, true, true, false, false]);
    const sends = (channel) =>
      fits(paths["/hooks/invoke"].post.requestBody.content, { name: "order.place", metadata: { channel } });
    expect([sends("web"), sends("fax")]).toEqual([true, false]);
  });

  test.each([
    ["    parallel: true\n", "", "parallel-removed safe"],
    ["[web, app]", "[web]", "enum-narrowed breaking"],
    [/ {4}metadata: .*\n/, "", "metadata-removed breaking"],
    ["      Closed: { description: The shop is closed. }\n", "", "error-removed breaking"],
    ["      Closed:", "      Busy: { description: Busy. }\n      Closed:", "error-added safe"],
    ["is closed. }", "is closed., data: Stock }", "error-data-changed breaking"],
    ["required: [sku], ", "", "field-optional breaking"],
  ])("are compared by diff: %s to %j", async (from, to, expected) => {
    const { root } = createProject({ "new.yaml": spec.replace(from, to) });
    const { changes } = await diff({
      cwd: root,
      old: project.path("generated/catalog.json"),
      new: "new.yaml",
    });
    expect(new Set(changes.map(({ rule, verdict }) => `${rule} ${verdict}`))).toEqual(new Set([expected]));
  });

  test.each([
    ["kind: call, metadata: { type: string }", "invalid-value"],
    ["kind: call, metadata: { type: object, required: [a] }", "required-metadata"],
    ["role: install, metadata: { type: object }", "misplaced-key"],
    ["kind: gate, parallel: true", "misplaced-key"],
    ['kind: call, errors: { "Out of stock": { description: Gone. } }', "invalid-reason"],
    ["kind: call, errors: { Gone: {} }", "missing-key"],
    ["kind: call, errors: { Gone: { description: Gone., data: Stok } }", "unresolved-ref"],
  ])("are checked by lint: %s", async (keys, code) => {
    const { root } = createProject({
      "spec/hooks.yaml": `${spec}  a.b: { description: A hook., ${keys} }\n`,
    });
    expect((await lint({ cwd: root })).diagnostics.map((each) => each.code)).toEqual([code]);
  });
});

test.each([
  ["this catalog", () => project.path("generated/catalog.json")],
  ["the reference catalog", () => join(repository, "generated/catalog.json")],
  ["the released catalog", () => join(repository, "test/released/ac7b2ac/fixtures/generated/catalog.json")],
])("the catalog.json of %s reads as the model that it holds", async (_, path) => {
  const { model, diagnostics } = await loadCatalog(path());
  const saved = JSON.parse(readFileSync(path(), "utf8"));
  expect(diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
  expect(model).toEqual({ ...saved, schemas: saved.schemas.map(({ name, schema }) => ({ name, schema })) });
});

test("a catalog.json passes the checks of any catalog", async () => {
  const saved = project.read("generated/catalog.json").replace('"order.note"', '"order note"');
  const { diagnostics } = await loadCatalog(createProject({ "catalog.json": saved }).path("catalog.json"));
  expect(diagnostics).toMatchObject([{ severity: "error", message: expect.stringContaining("order note") }]);
});
