import { build } from "esbuild";
import { describe, expect, it, onTestFinished } from "vitest";
import { generatedProject } from "../support/project.js";

const head = { hookspec: 1, info: { name: "small", version: "1.0.0" } };
const count = { type: "integer" };
const target = { input: { type: "object", properties: { id: count } }, target: ["id"] };
const projectOf = (hook, open?) =>
  generatedProject(
    { ...head, ...(open && { open }), hooks: { job: { description: "A hook.", ...hook } } },
    { outputs: ["code"] },
  );

async function hostOf(project, hooks = {}) {
  const { catalog, createHost } = await project.import("generated/server.ts");
  const host = await createHost({ plugins: [{ id: "a", version: "1.0.0", hooks }] });
  onTestFinished(() => host.close());
  return { host, features: Object.keys(catalog.features ?? {}) };
}

describe("a catalog of one hook gets the features that it needs, and no other:", () => {
  it.each([
    [{ kind: "call", output: count }, [], 1, 1],
    [{ kind: "call", output: count, ...target }, ["claims", "order"], 1, 1],
    [{ kind: "action" }, ["action", "order"], 1, undefined],
    [{ kind: "action", detached: true }, ["action", "detach", "order"], 1, undefined],
    [{ kind: "action", durable: true }, ["action", "background", "order"], 1, undefined],
    [{ kind: "filter", input: { type: "object" } }, ["filter", "order"], { a: 1 }, { a: 1 }],
    [{ kind: "gate" }, ["gate", "order"], false, { allow: false, blockedBy: "a" }],
    [{ kind: "first", output: count }, ["first", "order"], 1, 1],
    [{ kind: "collect", output: count }, ["collect", "order"], [1], [1]],
    [{ kind: "provider", output: count }, ["order", "providers"], 1, 1],
    [{ kind: "task", output: count }, ["addressing", "background", "order"], 1, 1],
    [{ role: "deactivate" }, ["action", "addressing", "order"], 1, undefined],
  ])("%j", async (hook, needed, result, outcome) => {
    let runs = 0;
    const project = await projectOf({ ...hook, permissions: { handle: [] } });
    const { host, features } = await hostOf(project, { job: () => (runs++, result) });
    expect(features).toEqual(needed);
    expect(await host.invoke("job", {}, { plugin: "a" })).toEqual(outcome);
    await expect.poll(() => runs).toBe(1);
  });

  it("open hooks", async () => {
    const project = await projectOf({ kind: "call" }, { action: { detached: true }, filter: {} });
    const { host, features } = await hostOf(project);
    expect(features).toEqual(["action", "detach", "filter", "openHooks", "order"]);
    const { hooks } = host.client();
    const heard: unknown[] = [];
    await hooks.onAction("@acme/a", (input) => heard.push(input));
    await hooks.addFilter("@acme/b", (value) => value + 1);
    await hooks.doAction("@acme/a", await hooks.applyFilter("@acme/b", 1));
    await expect.poll(() => heard).toEqual([2]);
  });
});

describe("a host of calls alone", () => {
  const call = projectOf({ kind: "call", permissions: { handle: [] } });

  const uses = {
    "a claim of a plain call": ["PermissionDenied", (host) => host.claim({}, { job() {} })],
    "a client's claim of it": ["PermissionDenied", (host) => host.client().hooks.claim({}, { job() {} })],
    "a claim of an unknown hook": ["UnknownHook", (host) => host.claim({}, { none() {} })],
    "a claim with no target": ["InvalidParams", (host) => host.claim(null, {})],
    "an empty claim": [undefined, (host) => host.claim({}, {})()],
    "selecting for a call": ["InvalidParams", (host) => host.providers.select("job", "a")],
    "selecting for an unknown hook": ["UnknownHook", (host) => host.providers.select("none", "a")],
    "listing the providers of no tenant": ["TenantNotFound", (host) => host.providers.list({ tenant: "" })],
    "listing them with a slip": ["InvalidParams", (host) => host.providers.list({ tenat: "a" })],
    "listing them when closed": ["Aborted", (host) => host.close().then(() => host.providers.list())],
    "a handler that depends on itself": [
      "InvalidPlugin",
      (host) => host.on("job", () => {}, { dependencies: ["host"] }),
    ],
  };
  const full = generatedProject(
    {
      ...head,
      hooks: {
        job: { kind: "call", description: "A call." },
        read: { kind: "call", description: "A claimed call.", ...target },
        send: { kind: "provider", description: "A provider." },
      },
    },
    { outputs: ["code"] },
  );

  it.each(Object.entries(uses))("answers %s as a host with more hooks does", async (_title, [code, use]) => {
    for (const project of [await call, await full]) {
      const { host } = await hostOf(project);
      const outcome = await (async () => use(host))().catch((error) => error.code ?? error);
      expect(outcome).toBe(code);
    }
  });

  it("has no providers and no tasks, and its plugins can still be disabled", async () => {
    const { host } = await hostOf(await call);
    const lists = [host.providers.list(), host.tasks.schedules(), host.tasks.runs()];
    expect(await Promise.all(lists)).toEqual([[], [], []]);
    await expect(host.tasks.run("a", "job")).rejects.toMatchObject({ code: "NotImplemented" });
    await host.plugins.disable("a");
    expect(await host.plugins.list()).toMatchObject([{ id: "a", status: "disabled" }]);
  });

  it("is bundled without any feature", async () => {
    const project = await call;
    const { metafile } = await build({
      stdin: {
        contents: 'export { createHost } from "./generated/server.js";',
        resolveDir: project.path("."),
      },
      bundle: true,
      format: "esm",
      write: false,
      metafile: true,
    });
    const carried = Object.entries(Object.values(metafile.outputs)[0].inputs)
      .filter(([, { bytesInOutput }]) => bytesInOutput > 0)
      .map(([path]) => path.replace(/.*runtime\//, ""));
    expect(carried).toContain("dispatch/dispatch.js");
    expect(carried.filter((path) => /^(features|tasks|dispatch\/(kinds|order))/.test(path))).toEqual([
      "dispatch/kinds/exclusive.js",
    ]);
  });
});
