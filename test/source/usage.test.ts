import { basename } from "node:path";
import { usage } from "hookspec";
import { beforeAll, describe, expect, test } from "vitest";
import { createProject } from "../support/project.js";

const catalog = `hookspec: 1
info: { name: blog, version: 1.0.0 }
capabilities: { read: Read., write: Write., listen: Listen., mail: Mail., beta: Checked by the host itself. }
open: { action: { permissions: { invoke: [write], handle: [] } } }
hooks:
  posts.get: { kind: call, description: d, permissions: { invoke: [read] } }
  posts.list: { kind: call, description: d }
  posts.remove: { kind: call, description: d, permissions: { invoke: [write] } }
  posts.count: { kind: call, description: d }
  posts.stubbed: { kind: call, description: d }
  posts.old: { kind: call, description: d, deprecated: Use posts.get. }
  editor.read:
    { kind: call, description: d, target: [id], permissions: { handle: [] }, input: { type: object, properties: { id: { type: string } } } }
  post:saved: { kind: action, description: d, permissions: { handle: [listen] } }
  post:viewed: { kind: action, description: d }
  post:forgotten: { kind: action, description: d }
  post:shared: { kind: action, description: d, permissions: { invoke: [] } }
  post:title: { kind: filter, description: d, input: { type: string } }
  2fa.reset-all: { kind: action, description: d }
  digest: { kind: task, description: d }
  cron: { role: cron, description: d }
  installed: { role: install, description: d }
`;

// Each use is marked in a comment at the end of its line, and the test expects those and no others.
const sources = {
  "names.ts": `
export const saved = "post:saved";
export const Names = { get: "posts.get", title: "post:title" } as const;
export const reading = ["read"] as const;`,

  "client.ts": `
import { httpTransport } from "hookspec/client";
import { createHooksProxy as connect } from "@hooks/client.js";
export const transport = httpTransport({ url: "http://localhost" });
export default connect(transport);`,

  "fires.ts": `
import type { Client } from "@hooks/client.js";
import type { HookName } from "@hooks/types.js";
import api, { transport } from "./client.js";
import { host } from "./host.js";
import * as names from "./names.js";
api.posts.get(); // fires posts.get method
api["2fa"]["reset-all"](); // fires 2fa.reset-all method
const { posts: { list: everything }, hooks: { doAction: announce }, invoke } = api;
everything(); // fires posts.list method
announce(names.saved); // fires post:saved doAction
invoke(names.Names.get); // fires posts.get invoke
api.hooks.applyFilter(\`post:title\`, "x"); // fires post:title applyFilter
api.hooks.doAction("@acme/sync.done"); // fires @acme/sync.done doAction
host.invoke("posts.count"); // fires posts.count invoke
transport.invoke("posts.remove", {}); // fires posts.remove invoke
export const later = (maybe?: Client) => maybe?.posts.old(); // fires posts.old method
export class Feed {
  constructor(private readonly posts: Client["posts"]) {}
  load = () => this.posts.list(); // fires posts.list method
}
[undefined].map((each) => each).forEach(() => Promise.resolve(undefined).then(api.posts.count)); // fires posts.count method
host.invoke(Math.random() > 0.5 ? "posts.get" : "posts.list"); // fires posts.get invoke, fires posts.list invoke
function fire(name: "post:viewed" | "post:forgotten") { return host.invoke(name); }
fire("post:viewed"); // fires post:viewed invoke
export const anything = (text: string) => transport.invoke(text, {}); // unresolved invoke
export const any = (name: HookName) => transport.invoke(name, {}); // unresolved invoke`,

  "look-alikes.ts": `
import { createHooksProxy } from "../other/client.js";
import { createHost as startOther } from "../other/server.js";
import api, { transport } from "./client.js";
const client = { post: { forgotten() {} }, hooks: { doAction(_name: string) {} }, invoke(_name: string) {} };
client.post.forgotten();
client.hooks.doAction("post:forgotten");
client.invoke("post:forgotten");
const createHost = (_options: object) => ({ on(_name: string) {} });
createHost({ handlers: { "posts.count": () => {} } }).on("posts.count");
const definePlugin = (plugin: object) => plugin;
definePlugin({ id: "fake", hooks: { "post:saved": () => {} } });
// api.post.forgotten()
export const text = 'api.invoke("post:forgotten")';
export type Method = typeof api.post.forgotten;
export const neverCalled = api.post.forgotten;
export const shadow = (api: typeof client) => api.post.forgotten();
const other = createHooksProxy(transport);
other.post.forgotten();
other.invoke("post:forgotten");
other.hooks.doAction("post:forgotten");
const otherHost = await startOther({ handlers: { "posts.count": () => {} } });
otherHost.invoke("post:forgotten");
otherHost.on("posts.count", () => {});
otherHost.claim({}, { "posts.count": () => {} });`,

  "feed.test.ts": `
import api from "./client.js";
api.post.forgotten();`,

  "handlers.ts": `
import { HookError as Failure } from "hookspec/runtime";
import type { Handlers } from "@hooks/server.js";
import { Names } from "./names.js";
export const reads: Handlers = {
  [Names.get]: () => {}, // handles posts.get handlers
  "posts.stubbed"() { throw new Failure("NotImplemented", "Later."); },
};
reads["posts.old"] = () => {}; // handles posts.old handlers
export function writes(): Handlers {
  return { "posts.remove": { handler() {} } }; // handles posts.remove handlers
}
export const unused: Handlers = { "posts.count": () => {} };`,

  "host.ts": `
import type { Service } from "hookspec/runtime";
import { webhookPlugin } from "hookspec/webhook";
import { createHost as start, unimplemented } from "@hooks/server.js";
import api from "./client.js";
import { reads, writes } from "./handlers.js";
declare module "@hooks/server.js" {
  interface Services { mailer: Service<{ send(): void }, "mail"> }
}
const handlers = { ...unimplemented, ...reads, ...writes() };
const remote = webhookPlugin({ id: "remote", version: "1.0.0", url: "http://localhost", secret: "", capabilities: ["listen"],
  hooks: ["post:saved"] }); // handles post:saved plugin remote
export const host = await start({ handlers, plugins: [remote] });
const { on } = host;
on("posts.list", () => {}); // handles posts.list on
host.claim({ id: "a" }, { "editor.read": () => {} }); // handles editor.read claim
api.hooks.onAction("post:viewed", () => {}); // handles post:viewed onAction
api.hooks.addFilter("post:title", (title) => title); // handles post:title addFilter`,

  "plugins.ts": `
import type { Client } from "@hooks/client.js";
import { type Context, definePlugin as plugin } from "@hooks/server.js";
import { host } from "./host.js";
import { reading } from "./names.js";
declare function fromPackage(ctx: Context<"read">): void;
const load = (client: Client) => client.posts.get(); // fires posts.get method exact
plugin({ id: "exact", version: "1.0.0", capabilities: [...reading, "listen", "mail", "beta"], calls: ["posts.get"],
  hooks: {
    digest: (_, { client, mailer }) => void [load(client), mailer.send()], // handles digest plugin exact
    async installed(_, ctx) { // handles installed plugin exact
      await ctx.cron.schedule("a", { schedule: "* * * * *", hook: "digest" }); // fires digest schedule exact
      await ctx.cron.schedule("b", { schedule: "* * * * *" }); // fires cron schedule exact
      await host.invoke("posts.remove"); // fires posts.remove invoke
    },
  },
  setup({ on }) { on("post:saved", () => {}); }, // handles post:saved on exact
});
plugin({ id: "greedy", version: "1.0.0", capabilities: ["read", "write", "mail"], calls: ["posts.*", "editor.read"], allowedHosts: ["example.com"],
  hooks: { "post:viewed": (_, ctx) => ctx.client.posts.get() } }); // handles post:viewed plugin greedy, fires posts.get method greedy
plugin({ id: "short", version: "1.0.0", hooks: {
  "post:saved": async (_, ctx) => { // handles post:saved plugin short
    await ctx.client.posts.remove(); // fires posts.remove method short
    await ctx.client.post.viewed(); // fires post:viewed method short
    await ctx.client.hooks.doAction("@acme/sync.done"); // fires @acme/sync.done doAction short
    await ctx.http.fetch("http://localhost");
  } } });
plugin({ id: "opaque", version: "1.0.0", capabilities: ["read"], calls: ["*"],
  hooks: { "post:viewed": (_, ctx) => fromPackage(ctx) } }); // handles post:viewed plugin opaque`,
};

const compilerOptions = { paths: { "@hooks/*": ["./src/hooks/*"] } };
let project, result;

beforeAll(async () => {
  project = createProject({
    "hookspec.config.yaml": "spec: hooks.yaml\nout: src/hooks\n",
    "hooks.yaml": catalog,
    "other.yaml":
      "hookspec: 1\ninfo: { name: other, version: 1.0.0 }\nhooks: { 'post:forgotten': { kind: action, description: d }, posts.count: { kind: call, description: d } }\n",
    "tsconfig.json": { files: [], references: [{ path: "./tsconfig.app.json" }] },
    "tsconfig.app.json": {
      compilerOptions: {
        strict: true,
        module: "NodeNext",
        target: "ES2023",
        lib: ["ES2023"],
        types: [],
        ...compilerOptions,
      },
      include: ["src"],
    },
    ...Object.fromEntries(Object.entries(sources).map(([name, text]) => [`src/${name}`, text])),
  });
  await project.generate({ spec: "other.yaml", out: "other", outputs: ["code"] });
  result = await usage({ cwd: project.root });
});

const messages = (code) =>
  result.diagnostics.filter((each) => each.code === code).map(({ message }) => message);

test("every use is found, through aliases, constants and imports, and no look-alike is", () => {
  const told =
    (words) =>
    ({ file, line, via, plugin }) =>
      [`${basename(file)}:${line}`, words, via, plugin].join(" ").trim();
  const found = [
    ...result.hooks.flatMap(({ name, fired, handled }) => [
      ...fired.map(told(`fires ${name}`)),
      ...handled.map(told(`handles ${name}`)),
    ]),
    ...result.unresolved.map(told("unresolved")),
  ];
  const marked = Object.entries(sources).flatMap(([file, text]) =>
    text.split("\n").flatMap(
      (line, index) =>
        / \/\/ (.+)/
          .exec(line)?.[1]
          .split(", ")
          .map((mark) => `${file}:${index + 1} ${mark}`) ?? [],
    ),
  );
  expect(marked.length).toBeGreaterThan(30);
  const byText = (a, b) => a.localeCompare(b);
  expect(found.toSorted(byText)).toEqual(marked.toSorted(byText));
});

test("a hook that only the host may fire, and that nothing fires, is flagged where it is declared", () => {
  expect(result.diagnostics.filter(({ code }) => code === "never-fired")).toMatchObject([
    {
      message: expect.stringContaining("post:forgotten"),
      file: expect.stringMatching(/hooks\.yaml$/),
      line: 16,
    },
  ]);
});

test("a call is flagged if it has no handler, or only a stub", () => {
  expect(messages("unhandled-call")).toEqual([
    "Nothing handles the call posts.count.",
    "Nothing handles the call posts.stubbed.",
  ]);
});

test("each use of a deprecated hook is flagged, with the catalog's advice", () => {
  const uses = result.diagnostics.filter(({ code }) => code === "deprecated-use");
  expect(uses.map(({ file, help }) => `${basename(file)} ${help}`)).toEqual([
    "fires.ts Use posts.get.",
    "handlers.ts Use posts.get.",
  ]);
});

test("a plugin that asks for less than it uses is flagged", () => {
  expect(messages("missing-grant").map((message) => message.replace('The plugin "short" ', ""))).toEqual([
    "handles post:saved, but does not ask for listen.",
    "invokes posts.remove, but does not ask for write.",
    "invokes posts.remove, but its allowlist does not cover it.",
    "invokes post:viewed, but only the host may.",
    "invokes @acme/sync.done, but does not ask for write.",
    "uses ctx.http, but may reach no host.",
  ]);
});

test("a plugin that asks for more is flagged, unless its code cannot all be read", () => {
  expect(
    messages("unused-grant").map((message) =>
      message.replace('The plugin "greedy" asks for more than it uses: ', ""),
    ),
  ).toEqual([
    "the capability write.",
    "the capability mail.",
    "5 of the 6 calls under posts.*.",
    "the call editor.read.",
    "the host example.com.",
  ]);
});

test("findings are warnings, and nothing is written", () => {
  expect([result.ok, project.exists("src/hooks")]).toEqual([true, false]);
});

test("the sources above are sound TypeScript", async () => {
  await project.generate({ outputs: ["code"] });
  expect(await project.tsc(compilerOptions)).toEqual([]);
});

describe("in a project with no tsconfig.json", () => {
  const small = () =>
    createProject({
      "spec/hooks.yaml":
        "hookspec: 1\ninfo: { name: a, version: 1.0.0 }\nhooks:\n  ready: { kind: action, description: d }\n  idle: { kind: action, description: d }\n",
      "main.ts":
        'import { createHost } from "./generated/server.js";\n(await createHost()).client().ready();\n',
    });

  test("the command lists the uses, and --strict exits with 1, even before hookspec is installed", async () => {
    const bare = small();
    bare.remove("node_modules");
    const { code, stdout, stderr } = await bare.cli(["usage", "--strict"]);
    expect([code, stdout]).toEqual([1, "ready\n  fired    main.ts:2:1 (method)\n\n"]);
    expect(stderr).toMatch(
      /^spec\/hooks.yaml:5:3: error never-fired: .*2 hooks: 1 fired, 0 handled\. 1 error\.\n$/s,
    );
  });

  test("a file with a byte-order mark and CRLF has the same places", async () => {
    const windows = small();
    windows.write({
      "main.ts": `\ufeff${"//\n".repeat(30)}${windows.read("main.ts")}`.replaceAll("\n", "\r\n"),
    });
    expect((await windows.cli(["usage"])).stdout).toContain("main.ts:32:1 (method)");
  });

  test("the docs say where a hook fires, from the first run on", async () => {
    const documented = small();
    documented.write({ "hookspec.config.yaml": "firedAt: true\n" });
    await documented.generate({ outputs: ["docs"] });
    expect(Object.values(documented.snapshot("generated/docs")).join()).toContain("main.ts:2");
  });

  test("a broken one is an error", async () => {
    const broken = small();
    broken.write({ "tsconfig.json": { extends: "./missing.json" } });
    expect(await usage({ cwd: broken.root })).toMatchObject({
      ok: false,
      hooks: [],
      diagnostics: [{ code: "unreadable-project" }],
    });
  });
});
