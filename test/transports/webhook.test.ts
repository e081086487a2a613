import { once } from "node:events";
import { text } from "node:stream/consumers";
import { setTimeout as realPause } from "node:timers/promises";
import { webhookPlugin } from "hookspec/webhook";
import { Webhook } from "standardwebhooks";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { fakeClock } from "../support/background.js";
import { liveHost } from "./support/live-host.js";
import { member } from "./support/notes-host.js";
import { nested, serve } from "./support/servers.js";

const secretOf = (word) => `whsec_${Buffer.alloc(32, word).toString("base64")}`;
const secret = secretOf("first");
const manifest = { id: "remote", version: "2.0.0", capabilities: ["handle"], secret };

/** A host whose only plugin is a webhook. Each delivery is kept, and then answered by `reply`. */
async function hostWith(reply, options = {}, hostOptions = {}) {
  const deliveries = [];
  const url = await serve(async (request, response) => {
    deliveries.push({ headers: request.headers, body: await text(request) });
    reply(response, deliveries.length);
  });
  const hooks = ["note:saved", "note:mayPublish", "note:render"];
  const plugin = webhookPlugin({ ...manifest, url: `${url}/private-path`, hooks, ...options });
  const host = await liveHost({ plugins: [plugin], ...hostOptions });
  return { host, client: host.client({ tenant: "acme" }), deliveries, url };
}

const answer = (status, body?) => (response) => response.writeHead(status).end(body);

it("sendSettings: false keeps the tenant's settings from the server", async () => {
  const { host, client, deliveries, url } = await hostWith(answer(204), { sendSettings: false });
  await host.plugins.settings("remote", { tenant: "acme" }).set("note", "late payer");
  await client.note.saved({ text: "a" });
  expect(deliveries.map(({ body }) => JSON.parse(body).context.settings)).toEqual([{}]);
  expect(() => webhookPlugin({ ...manifest, url, hooks: [], sendSettings: "no" })).toThrow("true or false");
});

describe("a webhook with a guest's manifest", () => {
  const guest = {
    id: "remote",
    version: "2.0.0",
    capabilities: ["handle"],
    handlers: [{ hook: "note:saved" }],
  };

  it("gets its tenant's settings, with their defaults", async () => {
    const bodies = [];
    const url = await serve(async (request, response) => response.end(void bodies.push(await text(request))));
    const settings = { size: { type: "integer", default: 3 }, key: { type: "string", secret: true } };
    const host = await liveHost({
      plugins: [webhookPlugin({ manifest: { ...guest, settings }, url, secret })],
    });
    await host.plugins.settings("remote", { tenant: "acme" }).set("key", "k1");
    for (const tenant of ["acme", "globex"]) await host.invoke("note:saved", { text: "a" }, { tenant });
    expect(bodies.map((body) => JSON.parse(body).context.settings)).toEqual([
      { size: 3, key: "k1" },
      { size: 3 },
    ]);
  });

  it("is refused with two handlers of one hook, or with no manifest's form", () => {
    const plugin = (manifest) => () => webhookPlugin({ manifest, url: "https://example.test", secret });
    expect(plugin({ ...guest, handlers: [...guest.handlers, ...guest.handlers] })).toThrow(
      "two handlers of note:saved",
    );
    expect(plugin({ ...guest, handlers: ["note:saved"] })).toThrow(
      "must give its handlers as a list of { hook, … }",
    );
  });
});

describe("a delivery", () => {
  it("waits for as long as its handler's timeout, whatever the timeout of fetch is", async () => {
    const { host, url } = await hostWith(
      (response) => void realPause(2500).then(() => response.end('{"result":false}')),
    );
    // Node's own is 300 s. This makes it one that a test can wait for.
    const key = Symbol.for("undici.globalDispatcher.1");
    await fetch("data:,");
    const usual = globalThis[key];
    globalThis[key] = new usual.constructor({ headersTimeout: 1 });
    onTestFinished(() => void (globalThis[key] = usual));
    const [plain, gate] = await Promise.all([
      fetch(url).catch((error) => error.cause.code),
      host.invoke("note:mayPublish", { text: "a" }, { tenant: "acme" }),
    ]);
    expect([plain, gate.allow]).toEqual(["UND_ERR_HEADERS_TIMEOUT", false]);
  });

  it("carries the input and the context, and nothing else of the host", async () => {
    const { host, deliveries } = await hostWith(answer(204));
    const tenant = { id: "acme", plan: "pro", billingKey: "secret" };
    await host.invoke(
      "note:saved",
      { text: "é👩" },
      { tenant, caller: member, correlationId: "c1", metadata: { a: 1 } },
    );
    const [{ headers, body }] = deliveries;
    const id = expect.any(String);
    expect(new Webhook(secret).verify(body, headers)).toEqual({
      name: "note:saved",
      params: { text: "é👩" },
      context: {
        tenant: { id: "acme", plan: "pro" },
        plugin: { id: "remote", version: "2.0.0" },
        dispatchId: id,
        correlationId: "c1",
        idempotencyKey: id,
        timestamp: id,
        metadata: { a: 1 },
        settings: {},
      },
    });
    expect(() => new Webhook(secret).verify(body.replace("acme", "acmf"), headers)).toThrow(
      "No matching signature",
    );
  });

  it("is signed with every secret of a rotation, and has an id of its own", async () => {
    const { client, deliveries } = await hostWith(answer(204), { secret: [secret, secretOf("second")] });
    await client.note.saved({ text: "" });
    await client.note.saved({ text: "" });
    const [{ headers, body }, next] = deliveries;
    expect(new Webhook(secret).verify(body, headers)).toEqual(
      new Webhook(secretOf("second")).verify(body, headers),
    );
    expect(() => new Webhook(secretOf("third")).verify(body, headers)).toThrow("No matching signature");
    expect(next.headers["webhook-id"]).not.toBe(headers["webhook-id"]);
  });

  it("keeps its id when a durable action is retried", async () => {
    const reply = (response, count) => response.writeHead(count === 1 ? 503 : 204).end();
    const { client, deliveries } = await hostWith(reply, { hooks: ["note:archived"] });
    await client.note.archived({ text: "" });
    await expect.poll(() => deliveries.length, { timeout: 30_000 }).toBe(2);
    expect(deliveries[1].headers["webhook-id"]).toBe(deliveries[0].headers["webhook-id"]);
  });

  it("is hung up on when the caller cancels", async () => {
    const controller = new AbortController();
    let closed;
    const { client } = await hostWith((response) => {
      closed = once(response, "close");
      controller.abort();
    });
    await expect(client.note.render({ text: "" }, { signal: controller.signal })).rejects.toMatchObject({
      code: "Aborted",
    });
    await closed;
  });

  it("follows no redirect", async () => {
    const elsewhere = vi.fn(answer(204));
    const location = await serve((_, response) => elsewhere(response));
    const { client } = await hostWith((response) => response.writeHead(307, { location }).end());
    await expect(client.note.mayPublish({ text: "" })).rejects.toThrow(
      "HTTP 307, and redirects are not followed",
    );
    expect(elsewhere).not.toHaveBeenCalled();
  });
});

describe("a gate never reads as allowed when its webhook", () => {
  it.each([
    ["fails", answer(500, "internal detail"), "HandlerError"],
    ["only accepts the work", answer(202), "InvalidResult"],
    ["answers an empty 200", answer(200), "InvalidResult"],
    ["refuses in another form", answer(422, '{"detail":"no"}'), "HandlerError"],
    ["hangs up", (response) => response.destroy(), "HandlerError"],
    ["breaks off", (response) => response.write("{", () => response.destroy()), "HandlerError"],
    ["forgets the wrapper", answer(200, '{"allow":false}'), "InvalidResult"],
    ["answers a bare false", answer(200, "false"), "InvalidResult"],
    ["answers a page", answer(200, "<html>internal detail</html>"), "InvalidResult"],
    ["answers a word", answer(200, '{"result":"no"}'), "InvalidResult"],
    [
      "answers too deep",
      answer(200, `{"result":{"allow":true,"details":${nested(50_000)}}}`),
      "InvalidResult",
    ],
    ["never stops answering", (response) => response.write(" ".repeat(2 ** 20 + 1)), "LimitExceeded"],
  ])("%s", async (_, reply, code) => {
    const { client } = await hostWith(reply);
    await expect(client.note.mayPublish({ text: "" })).rejects.toMatchObject({
      code,
      plugin: "remote",
      message: expect.not.stringMatching(/127\.0\.0\.1|private-path|internal detail/),
    });
  });
});

it.each([
  [200, "OK"],
  [200, '{"received":true}'],
  [202, ""],
])("takes %i %j for done, but only for an action", async (status, body) => {
  const { client } = await hostWith(answer(status, body), {
    hooks: { "note:saved": { errorPolicy: "abort" }, "note:title": {} },
  });
  await expect(client.note.saved({ text: "" })).resolves.toBeUndefined();
  await expect(client.note.title("a")).rejects.toThrow(
    `HTTP ${status}: a webhook answers 200 with { "result"`,
  );
});

describe("a durable delivery", () => {
  /** A host whose webhook gives these answers in turn, and its first delivery. */
  async function delivering(replies, options = {}) {
    const reply = (response, count) => response.writeHead(...(replies[count - 1] ?? [204])).end();
    const { host, client, deliveries } = await hostWith(reply, { hooks: ["note:archived"], ...options });
    const runs = () => host.tasks.runs({ tenant: "acme" });
    await client.note.archived({ text: "" });
    return { client, deliveries, runs };
  }

  /** The times at which a delivery is attempted, in seconds from the first, under a fake clock. */
  async function attemptsAnswered(answer) {
    const pass = fakeClock("2030-01-01T00:00:00Z");
    const times = [];
    const fetched = vi.spyOn(globalThis, "fetch").mockImplementation(async () => {
      times.push(Date.now());
      return new Response(null, answer(times.length));
    });
    onTestFinished(() => fetched.mockRestore());
    const { runs } = await delivering([]);
    // Signing takes real time, which the fake clock must not run past.
    while (!(await runs())[0].finishedAt) {
      if ((await runs())[0].status === "running") await realPause(1);
      else await vi.advanceTimersToNextTimerAsync().then(() => pass(0));
    }
    return { seconds: times.map((time) => (time - times[0]) / 1000), run: (await runs())[0] };
  }

  it("is retried over about three days, with jitter", async () => {
    const { seconds, run } = await attemptsAnswered(() => ({ status: 503 }));
    expect([seconds.length, run.status]).toEqual([23, "failed"]);
    expect(seconds.at(-1) / 3600).toBeGreaterThan(60);
    expect(seconds.at(-1) / 3600).toBeLessThan(80);
    const lastWaits = seconds.slice(-4).map((time, index) => time - seconds.at(index - 5));
    expect(new Set(lastWaits).size).toBeGreaterThan(1);
  });

  it.each([
    ["120", 120],
    ["Tue, 01 Jan 2030 01:00:00 GMT", 3600],
    ["99999999999", 86_400],
    ["soon", 1],
  ])("heeds Retry-After: %s", async (header, wait) => {
    const later = { status: 429, headers: { "retry-after": header } };
    const { seconds, run } = await attemptsAnswered((count) => (count === 1 ? later : { status: 204 }));
    expect(run.status).toBe("succeeded");
    expect(Math.abs(seconds[1] - wait)).toBeLessThan(1);
  });

  it("stops on 410", async () => {
    const { runs, deliveries } = await delivering([[410]]);
    await expect.poll(runs, { timeout: 30_000 }).toMatchObject([{ status: "failed", attempts: 1 }]);
    expect(deliveries).toHaveLength(1);
  });

  it("waits out an open breaker, and uses no attempt for that", async () => {
    const reply = (response, count) => response.writeHead(count === 1 ? 503 : 204).end();
    const options = { hooks: ["note:archived", "note:saved"], breaker: { failures: 1, cooldown: 500 } };
    const { host, client } = await hostWith(reply, options, { tasks: { attempts: 1 } });
    await client.note.saved({ text: "" });
    await client.note.archived({ text: "" });
    await expect
      .poll(() => host.tasks.runs({ tenant: "acme" }), { timeout: 30_000 })
      .toMatchObject([{ status: "succeeded" }]);
  });
});

describe("the breaker", () => {
  const gate = (host, tenant = "acme", options = {}) =>
    host.invoke("note:mayPublish", { text: "" }, { tenant, ...options }).then(
      () => "allowed",
      ({ code }) => code,
    );
  async function gates(count, ...args) {
    const outcomes = [];
    while (outcomes.length < count) outcomes.push(await gate(...args));
    return outcomes;
  }

  it.each([
    ["hangs", () => {}, "HandlerTimeout", 100],
    ["hangs up", (response) => response.destroy(), "HandlerError", 0],
    ["is behind a gateway that cannot reach it", answer(502), "HandlerError", 0],
  ])(
    "opens for every tenant when the server %s, and keeps the gate shut",
    async (_, reply, code, timeout) => {
      const { host } = await hostWith(reply, { hooks: { "note:mayPublish": { timeout } } });
      expect(await gates(5, host)).toEqual(Array(5).fill(code));
      await expect.poll(async () => (await host.health({ tenant: "globex" })).status).toBe("degraded");
      expect([await gate(host), await gate(host, "globex")]).toEqual([
        "PluginUnavailable",
        "PluginUnavailable",
      ]);
      expect((await host.health({ tenant: "acme" })).checks).toMatchObject([
        { plugin: "remote", checkId: "hookspec:webhook" },
      ]);
      await host.plugins.disable("remote", { tenant: "acme" });
      expect((await host.health({ tenant: "acme" })).status).toBe("healthy");
    },
  );

  it("sends one probe at a time, stays open if it fails, and closes if it succeeds", async () => {
    let status = 503;
    const reply = (response) => response.writeHead(status).end();
    const { host, deliveries } = await hostWith(reply, { breaker: { failures: 2, cooldown: 60_000 } });
    const clock = vi.spyOn(performance, "now");
    onTestFinished(() => clock.mockRestore());
    const burstAt = async (minutes) => {
      clock.mockImplementation(() => process.uptime() * 1000 + minutes * 61_000);
      return (await Promise.all([gate(host), gate(host), gate(host)])).toSorted((a, b) => a.localeCompare(b));
    };
    await gates(2, host);
    expect(await burstAt(1)).toEqual(["HandlerError", "PluginUnavailable", "PluginUnavailable"]);
    status = 204;
    expect(await gate(host)).toBe("PluginUnavailable");
    expect(await burstAt(2)).toContain("allowed");
    expect(await burstAt(2)).toEqual(["allowed", "allowed", "allowed"]);
    expect(deliveries.length).toBeGreaterThanOrEqual(7);
    expect((await host.health({ tenant: "acme" })).status).toBe("healthy");
  });

  it.each([400, 410, 422, 429])("is not opened by the refusal %i", async (status) => {
    const { host, deliveries } = await hostWith(
      answer(status, '{"error":{"code":"Rejected","message":"No."}}'),
    );
    await gates(8, host);
    expect(deliveries).toHaveLength(8);
  });

  it("opens for one tenant alone if only its requests crash the server", async () => {
    const { host, deliveries } = await hostWith(answer(500));
    expect((await gates(6, host)).at(-1)).toBe("PluginUnavailable");
    expect((await host.health({ tenant: "globex" })).status).toBe("healthy");
    expect(await gates(2, host, "globex")).toEqual(["HandlerError", "PluginUnavailable"]);
    expect(deliveries).toHaveLength(6);
  });

  it("is not opened by callers that cancel, or when it is switched off", async () => {
    let caller;
    const { host } = await hostWith(() => caller.abort(), { breaker: { failures: 1 } });
    for (let round = 0; round < 3; round++)
      expect(await gate(host, "acme", { signal: (caller = new AbortController()).signal })).toBe("Aborted");
    const off = await hostWith(answer(503), { breaker: false });
    expect(await gates(7, off.host)).toEqual(Array(7).fill("HandlerError"));
  });
});

describe("registration", () => {
  it("takes options per hook", async () => {
    const { host } = await hostWith(answer(204), { hooks: { "note:saved": { priority: 7, timeout: 900 } } });
    const { handlers } = await host.explain("note:saved", { tenant: "acme" });
    expect(handlers).toMatchObject([{ plugin: "remote", priority: 7, timeout: 900 }]);
  });

  it.each([
    [{ hooks: ["note:signed"] }, "in-process"],
    [{ capabilities: [] }, "lacks handle"],
    [{ hooks: "note:saved" }, "its hooks"],
    [{ breaker: { failure: 3 } }, "its breaker"],
    [{ url: "/hooks" }, "https://"],
    [{ secret: undefined }, "its secret"],
    [{ secret: [] }, "its secret"],
    [{ secret: "not base64!" }, "its secret"],
    [{ secret: "whsec_c2hvcnQ=" }, "16 bytes"],
  ])("refuses %j", async (options, words) => {
    const refusal = { code: "InvalidPlugin", message: expect.stringContaining(words) };
    await expect(hostWith(answer(204), options)).rejects.toMatchObject(refusal);
  });
});
