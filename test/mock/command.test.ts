import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer, request } from "node:http";
import { createInterface } from "node:readline";
import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";
import { httpTransport } from "hookspec/client";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { describeInBrowser, launchBrowser } from "../support/browser.js";
import { cliPath, createProject } from "../support/project.js";

const catalog = `hookspec: 1
info: { name: blog, version: 1.0.0 }
capabilities: { "posts:read": Read posts. }
defaults: { permissions: { invoke: ["posts:read"] } }
schemas:
  Post: { type: object, required: [id, title], properties: { id: { type: string }, title: { type: string } } }
hooks:
  posts.get:
    kind: call
    description: Fetch one post.
    input: { type: object, required: [id], properties: { id: { type: string }, draft: { type: boolean } } }
    output: Post
    examples:
      - { input: { id: p1 }, output: { id: p1, title: First } }
      - { input: { id: p2 }, output: { id: p2, title: Second } }
      - { input: { draft: true, id: p2 }, output: { id: p2, title: Draft } }
  posts.latest: { kind: call, description: The latest post., output: Post }
  posts.impossible: { kind: call, description: Nothing fits., output: { type: string, pattern: "^a$", minLength: 2 } }
  posts.related: { kind: collect, description: Related posts., output: Post }
  posts.viewed: { kind: action, description: A post was viewed. }
  posts.render: { kind: provider, description: Render., output: { const: html } }
  posts.reindex: { kind: task, description: Reindex., output: { const: done } }
  posts.mayEdit: { kind: gate, description: May it be edited? }
  posts.mayDelete: { kind: gate, description: May it go?, examples: [{ output: { allow: false, reason: Pinned. } }] }
  posts.title: { kind: filter, description: The title., input: { type: string } }
  posts.saved: { kind: action, description: A post was saved., permissions: { invoke: host } }
`;

let project, child, started, transport;

beforeAll(async () => {
  project = createProject({
    "hookspec.config.yaml": "spec: hooks.yaml\n",
    "hooks.yaml": catalog,
    "broken.yaml": "hookspec: 1\n",
  });
  child = spawn(process.execPath, [cliPath, "mock", "--port", "0", "--format", "json"], {
    cwd: project.root,
    stdio: ["ignore", "pipe", "ignore"],
  });
  let text = "";
  for await (const line of createInterface(child.stdout)) {
    text += line;
    if (line === "}") break;
  }
  started = JSON.parse(text);
  transport = httpTransport({ url: started.url });
});
afterAll(() => child?.kill());

test("it listens on loopback, and warns of the hook that it cannot answer", () => {
  expect(started.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
  expect(started.diagnostics).toMatchObject([{ code: "no-mock-value", file: "hooks.yaml", line: 18 }]);
  expect(started.hooks).toHaveLength(10);
});

describe("over HTTP", () => {
  test.each([
    ["posts.get", { id: "p2" }, { id: "p2", title: "Second" }],
    ["posts.get", { id: "p2", draft: true }, { id: "p2", title: "Draft" }],
    ["posts.get", { id: "p2", draft: false }, { id: "p2", title: "Second" }],
    ["posts.get", { id: "other" }, { id: "p1", title: "First" }],
    ["posts.latest", undefined, { id: "id", title: "title" }],
    ["posts.related", undefined, [{ id: "id", title: "title" }]],
    ["posts.viewed", undefined, undefined],
    ["posts.render", undefined, "html"],
    ["posts.reindex", undefined, "done"],
    ["posts.mayEdit", undefined, { allow: true }],
    ["posts.mayDelete", undefined, { allow: false, reason: "Pinned.", blockedBy: "host" }],
    ["posts.title", "Hello", "Hello"],
  ])("%s answers %j with %j", async (name, input, result) => {
    expect(await transport.invoke(name, input)).toEqual(result);
  });

  test.each([
    ["posts.get", { id: 5 }, "InvalidParams", "id must be a string"],
    ["posts.gte", undefined, "UnknownHook", "posts.gte"],
    ["posts.saved", undefined, "PermissionDenied", "only the host"],
    ["posts.impossible", undefined, "NotImplemented", "Give the hook an example"],
  ])("%s refuses %j with %s", async (name, input, code, words) => {
    await expect(transport.invoke(name, input)).rejects.toMatchObject({
      code,
      message: expect.stringContaining(words),
    });
  });

  test("any token and any tenant will do", async () => {
    expect(await httpTransport({ url: started.url, token: "any", tenant: "acme" }).list()).toHaveLength(10);
  });

  test.each([
    [{ origin: "http://localhost:5173" }, 200],
    [{ origin: "https://example.com" }, 403],
    [{ origin: "http://localhost.example.com" }, 403],
    [{ origin: "null" }, 403],
    [{ host: "example.com" }, 403],
  ])("a request with the headers %j gets %i", async (headers, status) => {
    const [response] = await once(request(`${started.url}/hooks`, { headers }).end(), "response");
    expect(response.resume().statusCode).toBe(status);
  });
});

test("--allow-origin takes only an origin", async () => {
  const { code, stderr } = await createProject().cli(["mock", "--allow-origin", "*"]);
  expect([code, stderr]).toEqual([2, expect.stringContaining("such as https://docs.example.com")]);
});

describe("over MCP", () => {
  async function connected(channel) {
    const client = new Client({ name: "agent", version: "1.0.0" });
    onTestFinished(() => client.close());
    await client.connect(channel);
    return client;
  }

  test("a client lists and calls the tools", async () => {
    const client = await connected(new StreamableHTTPClientTransport(new URL(started.mcpUrl)));
    expect((await client.listTools()).tools.map(({ name }) => name)).toEqual([
      "posts.get",
      "posts.latest",
      "posts.impossible",
    ]);
    expect((await client.callTool({ name: "posts.get", arguments: { id: "p2" } })).structuredContent).toEqual(
      { id: "p2", title: "Second" },
    );
    expect((await client.callTool({ name: "posts.impossible", arguments: {} })).isError).toBe(true);
  });

  test("--stdio serves the same, with only the protocol on stdout", async () => {
    const args = [cliPath, "mock", "--stdio", "--names", "portable", "--format", "json"];
    const client = await connected(
      new StdioClientTransport({ command: process.execPath, args, cwd: project.root, stderr: "ignore" }),
    );
    expect((await client.callTool({ name: "posts_latest", arguments: {} })).structuredContent).toEqual({
      id: "id",
      title: "title",
    });
  });
});

describeInBrowser("in a browser", () => {
  test("a page on another loopback port calls it, and reads its errors", async () => {
    const site = createServer((_, response) =>
      response.writeHead(200, { "content-type": "text/html" }).end("<title>Applet</title>"),
    );
    await once(site.listen(0, "127.0.0.1"), "listening");
    const browser = await launchBrowser();
    onTestFinished(async () => {
      await browser.close();
      site.close();
    });
    const page = await browser.newPage();
    await page.goto(`http://localhost:${site.address().port}/`);
    const post = (id) =>
      page.evaluate(
        async ([url, body]) => {
          const headers = { "content-type": "application/json", authorization: "Bearer any" };
          return (await fetch(`${url}/hooks/posts.get`, { method: "POST", headers, body })).json();
        },
        [started.url, JSON.stringify({ id })],
      );
    expect(await post("p2")).toEqual({ result: { id: "p2", title: "Second" } });
    expect(await post(2)).toMatchObject({ error: { code: "InvalidParams" } });
  });
});

describe.concurrent("it does not start", () => {
  test("on a port that is taken", async () => {
    const { code, stderr } = await project.cli(["mock", "--port", new URL(started.url).port]);
    expect([code, stderr]).toEqual([1, expect.stringContaining("is in use")]);
  });

  test("on a catalog with errors", async () => {
    const { code, stdout } = await project.cli(["mock", "broken.yaml", "--port", "0", "--format", "github"]);
    expect([code, stdout]).toEqual([1, expect.stringMatching(/^::error file=broken.yaml/)]);
  });

  test.each(["--port 70000", "--port 0 --stdio"])("with %s", async (flags) => {
    expect((await project.cli(["mock", ...flags.split(" ")])).code).toBe(2);
  });
});

test("it stops cleanly when told to", async () => {
  child.kill("SIGTERM");
  expect(await once(child, "exit")).toEqual([0, null]);
});
