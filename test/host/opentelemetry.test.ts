import { once } from "node:events";
import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { SpanStatusCode, trace } from "@opentelemetry/api";
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-node";
import { bridgeTransport, serveBridge } from "hookspec/bridge";
import { httpTransport } from "hookspec/client";
import { createHttpHandler } from "hookspec/http";
import { toNodeHandler } from "hookspec/node";
import { tracedTransport, tracing } from "hookspec/opentelemetry";
import { webhookPlugin } from "hookspec/webhook";
import { beforeEach, expect, onTestFinished, test } from "vitest";
import { caller, createHooksProxy, labHost, never, plugin, throwing } from "../support/lab.js";
import { eventually, sqlitePlace } from "../support/stores.js";

const exporter = new InMemorySpanExporter();
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();
beforeEach(() => exporter.reset());

const inSpan = (name, work = (): unknown => undefined) =>
  trace.getTracer("app").startActiveSpan(name, (span) => Promise.resolve(work()).finally(() => span.end()));

/** The names of a span's ancestors, and its own. */
function pathTo(name) {
  const spans = exporter.getFinishedSpans();
  const from = (span) =>
    span
      ? [
          ...from(spans.find((each) => each.spanContext().spanId === span.parentSpanContext?.spanId)),
          span.name,
        ]
      : [];
  return from(spans.find((span) => span.name === name));
}

async function serving(listener) {
  const server = createServer(listener).listen(0, "127.0.0.1");
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, "listening");
  return `http://127.0.0.1:${server.address().port}`;
}

test("spans nest rightly under concurrent requests, after a timeout too", async () => {
  const query = (_, ctx) => sleep(5).then(() => inSpan(`query of ${ctx.tenant.id}`));
  const plugins = [
    plugin("slow", { "lab.action": { handler: never, timeout: 10 } }),
    plugin("outer", { "lab.action": (_, ctx) => ctx.client.lab.other({}) }),
    plugin("inner", { "lab.other": query }),
  ];
  const host = await labHost({ plugins, around: tracing() });
  const tenants = ["a", "b", "c", "d"];
  await Promise.all(
    tenants.map((tenant) => inSpan(`request of ${tenant}`, () => host.invoke("lab.action", {}, { tenant }))),
  );
  for (const tenant of tenants)
    expect(pathTo(`query of ${tenant}`)).toEqual([
      `request of ${tenant}`,
      "lab.action",
      "lab.action outer",
      "lab.other",
      "lab.other inner",
      `query of ${tenant}`,
    ]);
  expect(exporter.getFinishedSpans().find(({ name }) => name === "lab.action slow")).toMatchObject({
    status: { code: SpanStatusCode.ERROR },
    attributes: { "error.type": "HandlerTimeout", "hookspec.plugin": "slow" },
  });
});

test("a failed dispatch fails its span, and an around of the host's own runs inside the handler's", async () => {
  const around = tracing({ around: (_, next) => inSpan("transaction", next) });
  const host = await labHost({ around, handlers: { "lab.gate": throwing(new Error("Broken.")) } });
  await expect(host.invoke("lab.gate", {})).rejects.toThrow("Broken.");
  expect(pathTo("transaction")).toEqual(["lab.gate", "lab.gate host", "transaction"]);
  expect(exporter.getFinishedSpans().at(-1).status).toEqual({
    code: SpanStatusCode.ERROR,
    message: "Broken.",
  });
});

test("the trace goes over HTTP, through the queue to another node, and on to a webhook", async () => {
  const received = [];
  const url = await serving(
    (request, response) => (received.push(request.headers.traceparent), response.writeHead(204).end()),
  );
  const crm = webhookPlugin({
    id: "crm",
    version: "1.0.0",
    url,
    secret: `whsec_${"A".repeat(32)}`,
    hooks: ["lab.durable"],
  });
  const { open } = await sqlitePlace();
  const node = async (worker) =>
    labHost({ store: await open(), around: tracing(), plugins: [crm], tasks: { worker } });
  const api = await serving(
    toNodeHandler(createHttpHandler(await node(false), { authenticate: () => caller() })),
  );
  await inSpan("checkout", () =>
    createHooksProxy(tracedTransport(httpTransport({ url: api }))).lab.durable({}),
  );
  await node(true);

  await eventually(() =>
    expect(pathTo("lab.durable crm")).toEqual(["checkout", "lab.durable", "lab.durable", "lab.durable crm"]),
  );
  const { traceId, spanId } = exporter
    .getFinishedSpans()
    .find(({ name }) => name === "lab.durable crm")
    .spanContext();
  expect(received).toEqual([`00-${traceId}-${spanId}-01`]);
});

test("the trace goes both ways over a bridge, whatever span opened it", async () => {
  const host = await labHost({ around: tracing() });
  const client = await inSpan("connect", () => {
    const { port1, port2 } = new MessageChannel();
    onTestFinished(serveBridge(host, port1, { caller: caller() }).close);
    return createHooksProxy(tracedTransport(bridgeTransport(port2)));
  });
  const filter = (n) => inSpan("render", () => n + 1);
  await client.hooks.addFilter("lab.filter", filter);
  expect(await inSpan("click", () => client.lab.filter(0))).toBe(1);
  expect(pathTo("render")).toEqual(["click", "lab.filter", "lab.filter", "lab.filter applet", "render"]);
  expect(await client.hooks.removeFilter("lab.filter", filter)).toBe(true);
});
