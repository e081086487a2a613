import { fork } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { Worker } from "node:worker_threads";
import {
  bridgeTransport,
  processChannel,
  serveBridge,
  webSocketChannel,
  workerChannel,
} from "hookspec/bridge";
import { HookError } from "hookspec/client";
import { beforeEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { WebSocket, WebSocketServer } from "ws";
import { createProject } from "../support/project.js";
import { bundleForNode } from "./support/bundle.js";
import { clientOver, liveHost } from "./support/live-host.js";
import { guest, member } from "./support/notes-host.js";
import { nested, serve } from "./support/servers.js";

const never = () => new Promise(() => {});
const patiently = { timeout: 30_000 };
const identity = { caller: member, tenant: "acme" };
let host;
let local;

beforeEach(async () => {
  host = await liveHost();
  local = host.client({ tenant: "acme" });
});

function served(options = {}) {
  const { port1, port2 } = new MessageChannel();
  const bridge = serveBridge(host, port1, { ...identity, ...options });
  onTestFinished(bridge.close);
  return { bridge, port: port2 };
}

function connect(options = {}) {
  const { bridge, port } = served(options);
  const transport = bridgeTransport(port);
  return { bridge, port, transport, far: clientOver(transport) };
}

const handlersOf = async (hook) =>
  (await host.explain(hook, { tenant: "acme" })).handlers.map(({ plugin }) => plugin);

describe("the far side", () => {
  it("listens in its own tenant, with a context that holds nothing of the host's", async () => {
    const { far } = connect();
    const listener = vi.fn(() => new Map());
    await far.hooks.onAction("note:saved", listener, { errorPolicy: "abort" });
    await host.invoke("note:saved", { text: "other" }, { tenant: "globex" });
    await host.invoke("note:saved", { text: "é" }, { tenant: "acme", caller: guest, metadata: { a: 1 } });
    const id = expect.any(String);
    expect(listener.mock.calls).toEqual([
      [
        { text: "é" },
        {
          hook: "note:saved",
          plugin: { id: "member", version: id },
          tenant: { id: "acme" },
          caller: { id: "guest" },
          dispatchId: id,
          correlationId: id,
          timestamp: id,
          metadata: { a: 1 },
          signal: expect.any(AbortSignal),
          client: expect.any(Object),
        },
      ],
    ]);
  });

  it("adds filters in order, and removes only its own", async () => {
    const { far } = connect();
    const early = (title) => `${title}1`;
    await far.hooks.addFilter("note:title", async (title) => title + 2, { priority: 200 });
    await far.hooks.addFilter("note:title", early, { priority: 1 });
    expect(await local.note.title("a")).toBe("«a1»2");
    expect(await connect().far.hooks.removeFilter("note:title")).toBe(false);
    expect(await far.hooks.removeFilter("note:title", early)).toBe(true);
    expect(await local.note.title("a")).toBe("«a»2");
    expect(await far.hooks.removeFilter("note:title")).toBe(true);
    expect(await handlersOf("note:title")).toEqual(["helper"]);
  });

  it("exchanges open hooks with another far side", async () => {
    await connect().far.hooks.addFilter("@acme/sync.size", (size) => size * 2);
    expect(await connect().far.hooks.applyFilter("@acme/sync.size", 4)).toBe(8);
  });

  it("claims a target until it releases it", async () => {
    const release = await connect().far.hooks.claim(
      { text: "r1" },
      { "editor.read": () => ({ text: "far" }) },
    );
    expect(await connect().far.editor.read({ text: "r1" })).toEqual({ text: "far" });
    release();
    await expect(local.editor.read({ text: "r1" })).rejects.toMatchObject({ code: "TargetNotAvailable" });
  });

  it("is skipped by a dispatch that crosses its removal", async () => {
    const filter = vi.fn();
    const remove = await connect().far.hooks.addFilter("note:draft", filter, { priority: 1 });
    await local.notes.ping();
    remove();
    expect(await local.note.draft({ text: " a " })).toEqual({ cancelled: false, value: "a" });
    expect(filter).not.toHaveBeenCalled();
  });

  it("may handle only what its caller may", async () => {
    const denied = { code: expect.stringMatching(/InvalidPlugin|PermissionDenied/) };
    const { far } = connect({ caller: guest });
    await expect(far.hooks.onAction("note:saved", never)).rejects.toMatchObject(denied);
    await expect(far.hooks.claim({ text: "r1" }, { "editor.read": never })).rejects.toMatchObject(denied);
    await expect(connect().far.hooks.onAction("note:signed", never)).rejects.toMatchObject(denied);
    await expect(
      connect({ tenant: "initech" }).far.hooks.onAction("note:saved", never),
    ).rejects.toMatchObject(denied);
    await expect(connect().far.hooks.onAction("note:saved", never, { priorty: 1 })).rejects.toThrow(
      "priorty",
    );
  });

  it("cannot send what JSON cannot carry", async () => {
    const failure = { code: "InvalidParams", issues: [{ path: "/at" }] };
    await expect(connect().far.notes.mirror({ at: new Date(0) })).rejects.toMatchObject(failure);
  });
});

describe("a far handler", () => {
  const throwing = (thrown) => () => Promise.reject(thrown);

  it.each([
    ["refuses", throwing(new HookError("Rejected", "Non.")), { code: "Rejected", message: "Non." }],
    ["throws", throwing(new Error("Broke.")), { code: "HandlerError", message: "Broke." }],
    ["throws nothing", throwing(undefined), { code: "HandlerError" }],
    ["blames the caller's sign-in", throwing(new HookError("Unauthenticated", "")), { code: "HandlerError" }],
    ["makes a bad call", (_, ctx) => ctx.client.notes.echo({}), { code: "HandlerError" }],
    ["returns the wrong type", () => 5, { code: "InvalidResult" }],
    ["returns NaN", () => NaN, { code: "InvalidResult" }],
    ["returns too much", () => "é".repeat(2 ** 19), { code: "LimitExceeded" }],
  ])("that %s fails the dispatch", async (_, filter, failure) => {
    await connect().far.hooks.addFilter("note:title", filter);
    await expect(local.note.title("a")).rejects.toMatchObject({ ...failure, plugin: "member" });
  });

  it("is told when it has timed out", async () => {
    let signal;
    await connect().far.hooks.claim(
      { text: "r1" },
      { "editor.stall": (_, ctx) => ((signal = ctx.signal), never()) },
    );
    await expect(local.editor.stall({ text: "r1" })).rejects.toMatchObject({ code: "TargetTimeout" });
    await expect.poll(() => signal?.aborted, patiently).toBe(true);
  });

  it("makes calls as part of its dispatch, and as its own caller", async () => {
    let context;
    await connect().far.hooks.onAction("note:saved", async (_, ctx) => {
      context = await ctx.client.notes.context();
    });
    await local.note.saved({ text: "" }, { correlationId: "c1", metadata: { a: 1 } });
    expect(context).toEqual({
      caller: "member",
      tenant: { id: "acme" },
      correlationId: "c1",
      metadata: { a: 1 },
    });
  });

  it("cannot loop past the nesting limit", async () => {
    const filter = vi.fn((title, ctx) => ctx.client.hooks.applyFilter("note:title", title));
    await connect().far.hooks.addFilter("note:title", filter, { errorPolicy: "continue" });
    await expect(local.note.title("a")).rejects.toMatchObject({ code: "LimitExceeded" });
    expect(filter).toHaveBeenCalledTimes(32);
  });
});

describe("a closed channel", () => {
  it.each(["bridge", "transport", "port"])(
    "fails all that is pending, when its %s closes it",
    async (closer) => {
      const connection = connect();
      const { far, bridge, transport } = connection;
      const reader = vi.fn(never);
      await far.hooks.addFilter("note:title", never);
      await far.hooks.claim({ text: "r1" }, { "editor.read": reader });
      const outcomes = Promise.allSettled([
        local.editor.read({ text: "r1" }),
        local.note.title("a"),
        far.notes.wait({ text: "x" }),
      ]);
      await expect.poll(() => far.notes.journal(), patiently).toContain("waiting x");

      connection[closer].close();
      await Promise.all([bridge.closed, transport.closed]);
      expect((await outcomes).map(({ reason }) => reason.code)).toEqual([
        "TargetNotAvailable",
        "HandlerError",
        "TransportError",
      ]);
      expect(reader.mock.calls[0][1].signal.aborted).toBe(true);
      expect(await local.notes.journal()).toContain("aborted x");
      expect(await local.note.title("a")).toBe("«a»");
      await expect(far.notes.ping()).rejects.toMatchObject({ code: "TransportError", hook: "notes.ping" });
    },
  );

  const project = createProject();
  const claiming = `
    import { parentPort } from "node:worker_threads";
    import { bridgeTransport, processChannel } from "hookspec/bridge";
    await bridgeTransport(parentPort ?? processChannel(process)).claim({ text: "r1" }, { "editor.read": () => process.exit(1) });`;

  it.each([
    ["worker thread", (path) => workerChannel(new Worker(path))],
    ["child process", (path) => processChannel(fork(path, { execArgv: [] }))],
  ])("follows from the death of a %s", async (_, start) => {
    project.write({ "claiming.js": await bundleForNode(claiming) });
    const bridge = serveBridge(host, start(project.path("claiming.js")), identity);
    await expect.poll(() => handlersOf("editor.read"), patiently).toContain("member");
    await expect(local.editor.read({ text: "r1" })).rejects.toMatchObject({ code: "TargetNotAvailable" });
    await bridge.closed;
    expect(await handlersOf("editor.read")).not.toContain("member");
  });

  it("follows from a WebSocket that is cut, refused, or past its own limit", async () => {
    const server = createServer();
    const sockets = new WebSocketServer({ server, path: "/bridge", maxPayload: 1000 });
    const url = (await serve(server)).replace("http", "ws");
    for (const cut of [(socket) => socket.terminate(), (socket) => socket.send("a".repeat(2000))]) {
      const socket = new WebSocket(`${url}/bridge`);
      const adding = clientOver(bridgeTransport(webSocketChannel(socket))).hooks.addFilter(
        "note:title",
        never,
      );
      const [accepted] = await once(sockets, "connection");
      const bridge = serveBridge(host, webSocketChannel(accepted), identity);
      await adding;
      cut(socket);
      await bridge.closed;
      expect(await handlersOf("note:title")).toEqual(["helper"]);
    }
    const refused = bridgeTransport(webSocketChannel(new WebSocket(`${url}/other`)));
    await expect(refused.list()).rejects.toMatchObject({ code: "TransportError" });
  });
});

describe("messages", () => {
  /** Speaks the protocol directly, as a far side in another language would. */
  function speaker(options = {}) {
    const { port } = served(options);
    const ask = async (fields) => {
      port.postMessage(
        typeof fields === "string" ? fields : JSON.stringify({ hookspec: 1, id: 1, ...fields }),
      );
      return JSON.parse((await once(port, "message"))[0]);
    };
    return { port, ask };
  }

  it("that are not the protocol's are ignored", async () => {
    const { port, ask } = speaker();
    const stray = ['{"hookspec":1,"type":"answer","id":9}', '{"hookspec":1,"type":"cancel","id":9}'];
    for (const junk of [
      null,
      5,
      {},
      "",
      "{",
      "null",
      "[]",
      '{"hookspec":1}',
      '{"type":"close","id":0}',
      ...stray,
    ]) {
      port.postMessage(junk);
    }
    expect(await ask({ type: "invoke", name: "notes.ping" })).toEqual({
      hookspec: 1,
      type: "answer",
      id: 1,
      result: "pong",
    });
  });

  it.each([
    { type: "constructor" },
    { type: "invoke", name: {} },
    { type: "invoke", name: "notes.ping", correlationId: 5 },
    { type: "list", query: [] },
    { type: "listen", key: 1, kind: "gate", name: "note:mayPublish" },
    { type: "listen", key: "1", kind: "action", name: "note:saved" },
    { type: "listen", key: 1, kind: "action", name: "note:saved", options: 5 },
    { type: "claim", key: 1, target: { text: {} }, names: ["editor.read"] },
    { type: "claim", key: 1, target: { text: "" }, names: "editor.read" },
  ])("such as %j are refused", async (fields) => {
    expect(await speaker().ask(fields)).toMatchObject({ error: { code: "InvalidParams" } });
    expect(host.logged).toEqual([]);
  });

  it("cannot change the caller or the tenant", async () => {
    const asking = { type: "invoke", caller: member, tenant: "globex", parent: 1 };
    expect(await speaker({ caller: guest }).ask({ ...asking, name: "notes.ping" })).toMatchObject({
      error: { code: "PermissionDenied" },
    });
    expect((await speaker().ask({ ...asking, name: "notes.context" })).result.tenant).toEqual({ id: "acme" });
  });

  it("past the limits of size and depth fail alone", async () => {
    const { ask } = speaker({ maxMessageBytes: 50_000 });
    const mirror = (params) =>
      ask(`{"hookspec":1,"type":"invoke","id":1,"name":"notes.mirror","params":${params}}`);
    expect(await mirror(`"${"é".repeat(25_000)}"`)).toMatchObject({ error: { code: "LimitExceeded" } });
    expect(await mirror(nested(129))).toMatchObject({ error: { code: "LimitExceeded" } });
    expect(await mirror(nested(128))).toHaveProperty("result");
  });
});

describe("a channel's limits", () => {
  it("bound its pending requests each way, and nobody else's", async () => {
    const { far } = connect({ maxPending: 2 });
    await far.hooks.claim({ text: "r1" }, { "editor.read": never });
    const controller = new AbortController();
    const { signal } = controller;
    const waiting = Promise.allSettled(
      [1, 2].flatMap(() => [
        far.notes.wait({ text: "" }, { signal }),
        local.editor.read({ text: "r1" }, { signal }),
      ]),
    );
    await expect(far.notes.ping()).rejects.toMatchObject({ code: "LimitExceeded" });
    await expect(local.editor.read({ text: "r1" })).rejects.toMatchObject({ code: "LimitExceeded" });
    expect(await connect().far.notes.ping()).toBe("pong");
    controller.abort();
    await waiting;
    await expect.poll(() => far.notes.ping(), patiently).toBe("pong");
  });

  it("bound its registrations, also in a burst", async () => {
    const { far } = connect({ maxRegistrations: 2 });
    const outcomes = await Promise.allSettled(
      [1, 2, 3].map(() => far.hooks.onAction("note:saved", () => {})),
    );
    expect(outcomes.map(({ reason }) => reason?.code)).toEqual([undefined, undefined, "LimitExceeded"]);
    outcomes[0].value();
    await expect(far.hooks.onAction("note:saved", () => {})).resolves.toBeTypeOf("function");
  });
});

it.each([[undefined], [{}], [{ caller: null }], [{ caller: "member" }], [{ caller: { id: "member" } }]])(
  "never takes the options %j to mean the host itself",
  (options) => {
    const channel = { send() {}, listen() {}, close() {} };
    expect(() => serveBridge(host, channel, options)).toThrow("is not a caller");
  },
);

it("closes a WebSocket whose peer asks, and has stopped reading", async () => {
  const server = createServer();
  const sockets = new WebSocketServer({ server });
  const socket = new WebSocket((await serve(server)).replace("http", "ws"));
  const far = clientOver(bridgeTransport(webSocketChannel(socket)));
  const adding = far.hooks.onAction("note:saved", never);
  const [accepted] = await once(sockets, "connection");
  const bridge = serveBridge(host, webSocketChannel(accepted), identity);
  await adding;
  await local.hooks.addFilter("note:title", () => "a".repeat(2 ** 24));
  socket.pause();
  for (let count = 0; count < 8; count++) far.note.title("a").catch(() => {});
  await bridge.closed;
  expect(await handlersOf("note:saved")).toEqual(["helper"]);
  for (const end of [socket, accepted]) end.terminate();
});

it("says what a channel is", () => {
  expect(() => bridgeTransport({})).toThrow("needs a MessagePort");
  expect(() => processChannel({ connected: false })).toThrow("no IPC channel");
});
