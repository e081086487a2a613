import { diff, lint, usage } from "hookspec";
import { describe, expect, it } from "vitest";
import { createProject, generatedProject } from "../support/project.js";
import { catalog } from "./project.js";

const project = await generatedProject(catalog);
const modelOf = async (text) => (await lint({ cwd: createProject({ "spec/hooks.yaml": text }).root })).model;

describe("a service", () => {
  it("is in no route or tool, and is in the reference", () => {
    const { paths } = JSON.parse(project.read("generated/openapi.json"));
    expect(JSON.stringify(paths)).toContain("posts.count");
    for (const text of [JSON.stringify(paths), project.read("generated/mcp.json")])
      expect(text).not.toContain("content.get");
    const page = project.read("generated/docs/content.md");
    expect(page).toContain("A plugin calls it as `ctx.content.get`");
    expect(page).not.toContain("/hooks/content.get");
    expect(project.read("generated/docs/guides/write-a-plugin.md")).toContain(
      "It is `undefined` without `mail`.",
    );
  });

  it("stays one in a published catalog.json", async () => {
    const { model, diagnostics } = await lint({ cwd: project.root, spec: "generated/catalog.json" });
    expect([diagnostics, model.hooks.filter(({ service }) => service).length]).toEqual([[], 4]);
  });

  it.each([
    ["kv.flush: { kind: call, service: true }", "reserved-service-name"],
    ["tenant: { kind: call, service: true }", "reserved-service-name"],
    ["constructor:x: { kind: call, service: true }", "reserved-service-name"],
    ["a.b: { kind: filter, input: string, service: true }", "misplaced-key"],
    ["a.b: { kind: call, service: true, mcp: true }", "misplaced-key"],
    ["a.b: { kind: call, service: true, permissions: { invoke: host } }", "misplaced-key"],
  ])("cannot be %s", async (hook, code) => {
    const text = `${catalog}  ${hook.replace("{ kind", "{ description: A., kind")}\n`;
    const { diagnostics } = await lint({ cwd: createProject({ "spec/hooks.yaml": text }).root });
    expect(diagnostics).toMatchObject([{ code, severity: "error" }]);
  });

  it("breaks callers as it comes or goes, and its schemas are compared", async () => {
    const [plain, service, narrow] = await Promise.all(
      ["", "service: true, ", "service: true, input: string, "].map((more) =>
        modelOf(catalog.replace("posts.count: { ", `$&${more}`)),
      ),
    );
    const breaking = async (old, next) =>
      (await diff({ old, new: next })).changes
        .filter(({ breaks }) => breaks.includes("callers"))
        .map(({ rule }) => rule);
    expect(await breaking(plain, service)).toEqual(["service-added", "tool-removed"]);
    expect(await breaking(service, plain)).toEqual(["service-removed"]);
    expect(await breaking(service, narrow)).not.toEqual([]);
  });

  it("is typed by the plugin's capabilities", async () => {
    project.write({
      "types.ts": `import type { Service } from "hookspec/runtime";
        import { type Context, createHost, definePlugin } from "./generated/server.js";
        declare module "./generated/server.js" { interface Services { trace: Service<number> } }
        const reads = (ctx: Context<"read">): Promise<string> => ctx.content.get({ id: "a" }).then(({ caller }) => caller);
        const any = (ctx: Context<never>) => [ctx.content?.get({ id: "a" }), ctx.url("a"), ctx.trace satisfies number];
        definePlugin({ id: "a", version: "1", capabilities: ["read", "write"], hooks: { async probe(_, ctx) {
          await ctx.content.drafts.clear();
          // @ts-expect-error: the id is a string
          await ctx.content.get({ id: 1 });
          // @ts-expect-error: it is no service
          ctx.content.saved;
          // @ts-expect-error: neither is this
          ctx.posts;
          return [await reads(ctx), any(ctx).length];
        } } });
        definePlugin({ id: "b", version: "1", capabilities: ["write"], hooks: {
          // @ts-expect-error: it may be undefined
          probe: (_, ctx) => ctx.content.get({ id: "a" }),
        } });
        await createHost({ handlers: { probe: (_, ctx) => ctx.content.get({ id: "a" }) } });`,
    });
    expect(await project.tsc()).toEqual([]);
    project.remove("types.ts");
  });

  it("counts as used by the plugin that calls it, and needs no entry in calls", async () => {
    project.write({
      "src/plugins.ts": `import { definePlugin } from "../generated/server.js";
        export const a = definePlugin({ id: "a", version: "1", capabilities: ["read", "mail"], hooks: {
          probe: (_, ctx) => ctx.content.get({ id: "a" }) } });
        export const b = definePlugin({ id: "b", version: "1", capabilities: ["read"], hooks: {
          probe: async (_, { content, url }) => [await content.drafts.clear(), await url("a")] } });`,
    });
    const { hooks, diagnostics } = await usage({ cwd: project.root });
    const fired = hooks.flatMap(({ name, fired }) => fired.map(({ plugin }) => `${plugin} ${name}`));
    expect(fired.sort()).toEqual(["a content.get", "b content.drafts.clear", "b url"]);
    expect(diagnostics.filter(({ code }) => code.endsWith("-grant"))).toMatchObject([
      { code: "unused-grant", message: expect.stringContaining("mail") },
      { code: "missing-grant", message: expect.stringContaining("does not ask for write") },
    ]);
  });
});
