import { spawn } from "node:child_process";
import { once } from "node:events";
import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { afterAll, beforeAll, expect, test } from "vitest";
import { describeInBrowser, launchBrowser } from "../support/browser.js";
import { cliPath, createProject, generatedProject } from "../support/project.js";

const catalog = `hookspec: 1
info: { name: blog, version: 1.0.0 }
capabilities: { read: Read. }
hooks:
  post:title: { kind: filter, description: Change a title., input: string, examples: [{ input: Hello }] }
  post:index: { kind: task, description: Index., output: string }
  posts.count: { kind: call, description: Count., output: integer, permissions: { handle: [] }, examples: [{ output: 7 }] }
  site.get: { kind: call, service: true, description: The site., permissions: { invoke: [read] }, output: string, examples: [{ output: Acme }] }
`;

const plugin = (mark, more = "") => `import { stamp } from "./stamp.ts";
export default { id: "titles", version: "1.0.0", capabilities: ["read"], requires: { other: "^1.0.0" },
  settings: { by: { type: "string", default: "nobody" } },
  hooks: { ${more}
    "post:index": (_, ctx) => ctx.plugin.id,
    async "post:title"(title, ctx) {
      ctx.log.info("Stamping.", { title });
      const runs = await ctx.kv.update("runs", (count = 0) => count + 1);
      return [stamp(title), "${mark}", runs, await ctx.settings.get("by"), await ctx.site.get()].join(" ");
    },
  },
};`;
const stamp = `export function stamp(title: string) {
  if (title === "bad") throw new Error("A bad title.");
  while (title === "spin");
  return title;
}`;

let project, child, url;
let printed = "";
let read = 0;

/** Waits for the terminal to show something, after all that was waited for before. */
async function shows(pattern) {
  await expect.poll(() => printed.slice(read), { timeout: 50_000 }).toMatch(pattern);
  const text = printed.slice(read);
  read = printed.length;
  return text;
}

async function post(path, body, headers = {}) {
  const init = {
    method: "POST",
    body: JSON.stringify(body),
    headers: { "content-type": "application/json", ...headers },
  };
  return (await fetch(url + path, init)).json();
}
const title = async (text) => (await post("/hooks/post:title", text)).result;

beforeAll(async () => {
  const published = (await generatedProject(catalog, { outputs: ["catalog"] })).read(
    "generated/catalog.json",
  );
  project = createProject({ "catalog.json": published, "plugin.ts": "export default {", "stamp.ts": stamp });
  child = spawn(process.execPath, [cliPath, "dev", "plugin.ts", "--port", "0"], { cwd: project.root });
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (printed += chunk));
});
afterAll(() => void child.kill("SIGKILL"));

test("starts from a catalog.json alone, and waits for a plugin that loads", async () => {
  url = /http:\/\/127\.0\.0\.1:\d+/.exec(await shows(/plugin\.ts:1:\d+: error[^]*Nothing is running yet/))[0];
  project.write({ "plugin.ts": plugin("one") });
  expect(await shows(/Running titles.*\n/)).toContain(
    "1.0.0, which handles post:index, post:title. It runs without other.",
  );
});

test("fires hooks that only the host may, answers services from the examples, and shows the run", async () => {
  expect(await title("Hi")).toBe("Hi one 1 nobody Acme");
  await shows(
    /info: Stamping\. \{"title":"Hi"\}\nsite\.get: ok .*from the catalog\npost:title: ok in \d+ ms/,
  );
  expect(await post("/hooks/post:index")).toEqual({ result: "titles" });
  expect(await post("/hooks/site.get")).toMatchObject({ error: { code: "PermissionDenied" } });
});

test("runs an edit, with the data and settings that the plugin had", async () => {
  await post("/console/api/settings.save?tenant=default", { id: "titles", values: { by: "Ada" } });
  project.write({ "plugin.ts": plugin("two") });
  await shows("Running titles");
  expect(await title("Hi")).toBe("Hi two 2 Ada Acme");
});

test.for([
  ["does not compile", "export default {", "unbundlable-code"],
  ["fails to load", 'throw new Error("No."); export default {};', "unloadable-plugin"],
  ["a host refuses", plugin("three", '"post:titel"() {},'), 'Did you mean "post:title"?'],
])("keeps the last good edit beside one that %s", async ([, source, fault]) => {
  project.write({ "plugin.ts": source });
  expect(await shows("The last good edit is still running.")).toContain(fault);
  expect(await title("Hi")).toContain("Hi two");
});

test("lets the plugin take a call over from its example, and give it back", async () => {
  for (const [more, count] of [
    ['"posts.count": () => 1,', 1],
    ["", 7],
  ]) {
    project.write({ "plugin.ts": plugin("four", more) });
    await shows("Running titles");
    expect(await post("/hooks/posts.count")).toEqual({ result: count });
  }
});

test("shows an error with a stack in the author's files, follows an imported file, and keeps the limits", async () => {
  expect(await post("/hooks/post:title", "bad")).toMatchObject({ error: { code: "HandlerError" } });
  await shows(/post:title: error in \d+ ms\n.*A bad title\.\n +at stamp \(stamp\.ts:2:\d+\)/);
  expect((await post("/hooks/post:title", "spin")).error.code).toMatch(/LimitExceeded|HandlerTimeout/);
  project.write({ "stamp.ts": stamp.replace("return title", "return title.toUpperCase()") });
  await shows("Running titles");
  expect(await title("Hi")).toContain("HI four");
});

test("serves MCP, and refuses another site's page everywhere", async () => {
  const agent = new Client({ name: "agent", version: "1.0.0" });
  await agent.connect(new StreamableHTTPClientTransport(new URL("/mcp", url)));
  expect((await agent.callTool({ name: "posts.count", arguments: {} })).structuredContent).toEqual({
    result: 7,
  });
  await agent.close();
  for (const path of ["/hooks/post:title", "/mcp", "/console/api/firing.run?tenant=default"])
    expect((await post(path, "Hi", { origin: "https://example.com" })).error.code).toBe("PermissionDenied");
});

describeInBrowser("its console", () => {
  test("fires a hook with its example, and says what is wrong with an input", async () => {
    const browser = await launchBrowser();
    try {
      const page = await browser.newPage();
      await page.goto(`${url}/console`);
      await page.getByRole("link", { name: "Fire" }).click();
      const fire = () => page.getByRole("button", { name: "Fire post:title" }).click();
      await fire();
      await page.getByText(/"HELLO four \d+ Ada Acme"/).waitFor();
      await page.getByLabel("The input of post:title").fill("{");
      await fire();
      expect(await page.getByText("The input is not JSON.").textContent()).toMatch(/JSON\. \w/);
    } finally {
      await browser.close();
    }
  });
});

test("ends when it is told to", async () => {
  child.kill("SIGTERM");
  expect((await once(child, "exit"))[0]).toBe(0);
});
