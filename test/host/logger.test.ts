import { createHttpHandler } from "hookspec/http";
import { expect, onTestFinished, test, vi } from "vitest";
import { labHost, never, plugin, throwing } from "../support/lab.js";

const failure = new Error("The log is full.");

test.each([
  ["throws", throwing(failure)],
  ["rejects", () => Promise.reject(failure)],
])("a logger that %s harms nothing, and its lines go to stderr", async (_, write) => {
  const stderr = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => stderr.mockRestore());
  const logger = { debug: write, info: write, warn: write, error: write };
  const hooks = {
    "lab.detached": { handler: throwing(new Error("Detached.")), errorPolicy: "abort" },
    "lab.action": { handler: never, timeout: 5 },
    "lab.filter": (n, ctx) => (ctx.log.info("Hello."), n + 1),
  };
  const plugins = [plugin("a", hooks), plugin("b", { "plugin.install": throwing(new Error("No licence.")) })];
  const host = await labHost({ logger, plugins, waitUntil: throwing(new Error("Too late.")) });

  for (const hook of ["lab.detached", "lab.action"]) expect(await host.invoke(hook, {})).toBeUndefined();
  expect(await host.invoke("lab.filter", 1)).toBe(2);
  const serve = createHttpHandler(host, { authenticate: throwing(new Error("No session store.")) });
  expect((await serve(new Request("http://localhost/hooks"))).status).toBe(500);
  await host.close();

  expect(stderr.mock.calls.map(([, , message]) => message)).toEqual([
    "b could not be enabled.",
    "The waitUntil option failed.",
    "Detached.",
    "a did not finish lab.action within 5 ms.",
    "Hello.",
    "A request failed outside any handler.",
  ]);
  expect(stderr.mock.calls[0][3].loggerError).toBe(failure);
});
