import { once } from "node:events";
import { symlinkSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { json as readJson } from "node:stream/consumers";
import { Ajv2020 } from "ajv/dist/2020.js";
import { createHttpHandler } from "hookspec/http";
import { webhookPlugin } from "hookspec/webhook";
import openapiTS, { astToString } from "openapi-typescript";
import { describe, expect, it, onTestFinished } from "vitest";
import { errorCodes } from "../../../runtime/contract/error-codes.js";
import { createProject, generatedProject, repository } from "../../support/project.js";
import { awkwardCatalog, awkwardText, catalogOf } from "../awkward-catalog.js";

const outputs = ["openapi"] as const;
const awkward = await generatedProject(awkwardCatalog, { outputs: ["openapi", "code"] });
const reference = createProject();
await reference.generate({ spec: `${repository}spec`, outputs });
const documentOf = (project) => JSON.parse(project.read("generated/openapi.json"));
const api = documentOf(awkward);

const json = (holder) => holder.content["application/json"];
const route = (name) => api.paths[`/hooks/${name}`].post;
const operationsOf = ({ paths, webhooks }) =>
  Object.values<object>({ ...paths, ...webhooks }).flatMap((item) => Object.values(item));

/** Checks values against the schemas of a document, whose references lead into its components. */
function checker({ components }) {
  const options = { strict: false, validateFormats: false, validateSchema: false, inlineRefs: false };
  const ajv = new Ajv2020(options).addSchema({ components }, "api");
  const compiled = new Map();
  return (schema, value) => {
    const source = JSON.stringify(schema).replaceAll('"#/components', '"api#/components');
    if (!compiled.has(source)) compiled.set(source, ajv.compile(JSON.parse(source)));
    return compiled.get(source)(value);
  };
}
const fits = checker(api);
const post = { id: "p1", title: "Hello" };

it("passes Redocly's check of the specification", async () => {
  const closed = await generatedProject(catalogOf({ "a.b": { permissions: { invoke: "host" } } }), {
    outputs,
  });
  const files = [reference, awkward, closed].map((project) => project.path("generated/openapi.json"));
  const { code, stdout, stderr } = await closed.node(
    [
      `${repository}node_modules/@redocly/cli/bin/cli.js`,
      "lint",
      "--extends=spec",
      "--format=stylish",
      ...files,
    ],
    { env: { REDOCLY_TELEMETRY: "off", REDOCLY_SUPPRESS_UPDATE_NOTICE: "true" } },
  );
  expect({ code, stdout: stdout.trim() }).toEqual({ code: 0, stdout: "" });
  expect(stderr.match(/validated in/g)).toHaveLength(3);
});

it.each([
  ["reference", reference],
  ["awkward", awkward],
])("gives the %s catalog examples that fit their schemas", (_, project) => {
  const document = documentOf(project);
  const check = checker(document);
  const bodies = operationsOf(document).flatMap(({ requestBody, responses }) => [
    requestBody,
    responses[200],
  ]);
  const media = [...bodies, ...Object.values(document.components.responses)].filter(Boolean).map(json);
  const examples = media.flatMap(({ schema, examples = {} }) =>
    Object.values<{ value }>(examples).map(({ value }) => ({ schema, value })),
  );
  expect(examples.length).toBeGreaterThan(40);
  expect(examples.filter(({ schema, value }) => !check(schema, value))).toEqual([]);
});

describe("routes", () => {
  it("exist for the hooks that others may invoke, and say what that takes", () => {
    expect(route("posts.get").security).toEqual([{ bearer: ["posts:read"] }]);
    expect(route("posts.get").parameters).toContainEqual({ $ref: "#/components/parameters/TenantId" });
    expect(api.components.parameters.TenantId).toMatchObject({ name: "X-Tenant-Id", in: "header" });
    expect(api.paths).not.toHaveProperty(["/hooks/plugin:install"]);
  });

  it.each([
    ["posts.get", { result: post }, {}],
    ["posts.ping", {}, { result: 1 }],
    ["post:saved", {}, { result: null }],
    ["post:beforeSave", { result: post }, { result: { post } }],
    ["post:beforeSend", { result: { cancelled: false, value: post } }, { result: post }],
    ["post:subtitle", { result: "a" }, { result: 1 }],
    ["post:mayDelete", { result: { allow: false, blockedBy: "lock" } }, { result: false }],
    ["post:route", {}, { result: null }],
    ["post:links", { result: ["a"] }, { result: "a" }],
    ["post:render", { result: "<p>" }, {}],
  ])("answer %s with what its caller gets", (name, right, wrong) => {
    const { schema } = json(route(name).responses[200]);
    expect([fits(schema, right), fits(schema, wrong)]).toEqual([true, false]);
  });

  it.each([
    [{ name: "posts.get", params: { id: "p1" } }, true],
    [{ name: "posts.get", params: { post } }, false],
    [{ name: "posts.ping" }, true],
    [{ name: "post:export", plugin: "zip" }, true],
    [{ name: "post:export" }, false],
    [{ name: "post:saved", kind: "action", params: { post } }, true],
    [{ name: "post:saved", kind: "action", params: {} }, false],
    [{ name: "@acme/sync.done", kind: "action", params: 1 }, true],
    [{ name: "@acme/sync.done", kind: "filter", params: 1 }, false],
  ])("take %j at /hooks/invoke: %s", (body, isTaken) => {
    expect(fits(json(route("invoke").requestBody).schema, body)).toBe(isTaken);
  });

  it("name every error under its status", () => {
    for (const [code, { statuses }] of Object.entries(errorCodes)) {
      for (const status of statuses) {
        const name = route("invoke").responses[status].$ref.split("/").pop();
        expect(api.components.responses[name].description).toContain(code);
      }
    }
  });

  it("keep descriptions intact", () => {
    expect(api.info.description).toBe(awkwardText);
    expect(route("odd.text")).toMatchObject({
      deprecated: true,
      description: expect.stringContaining(awkwardText),
    });
  });

  it("do not loosen a schema that forbids unevaluated properties", () => {
    const { sealed } = json(route("odd.schemas").requestBody).schema.properties;
    expect([fits(sealed, {}), fits(sealed, { extra: 1 })]).toEqual([true, false]);
  });
});

describe("webhooks", () => {
  it("leave out what only the host or a trusted plugin handles, and its schemas", () => {
    expect(api.webhooks).toHaveProperty(["plugin:install"]);
    expect(api.webhooks).not.toHaveProperty(["posts.get"]);
    expect(api.webhooks).not.toHaveProperty(["post:script"]);
    expect(api.components.schemas).not.toHaveProperty("Secret");
  });

  it.each([
    ["post:saved", ["204", "422"]],
    ["post:beforeSave", ["200", "422"]],
    ["post:beforeSend", ["200", "204", "422"]],
    ["post:render", ["200", "422"]],
  ])("let a handler of %s answer %j", (name, statuses) => {
    expect(Object.keys(api.webhooks[name].post.responses)).toEqual(statuses);
  });

  it.each([
    ["post:beforeSave", post, false],
    ["post:beforeSend", false, true],
    ["post:mayDelete", { allow: false, reason: "Locked." }, "no"],
    ["post:route", null, 1],
    ["post:links", ["a"], "a"],
  ])("say what a handler of %s may return", (name, right, wrong) => {
    const { schema } = json(api.webhooks[name].post.responses[200]);
    expect([right, wrong].map((result) => fits(schema, { result }))).toEqual([true, false]);
  });
});

it("describes what a real host sends, to a caller and to a webhook plugin", async () => {
  const deliveries: { name: string }[] = [];
  const server = createServer((request, response) => {
    void readJson(request).then((body) => {
      deliveries.push(body as { name: string });
      response.writeHead(204).end();
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());

  const names = ["post:saved", "post:beforeSend", "post:mayDelete", "post:route", "post:links"];
  const plugin = webhookPlugin({
    id: "remote",
    version: "1.0.0",
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    secret: `whsec_${btoa("a".repeat(32))}`,
    capabilities: ["posts:write"],
    hooks: names,
  });
  const { createHost } = await awkward.import("generated/server.ts");
  const host = await createHost({ plugins: [plugin] });
  onTestFinished(() => host.close());
  const handle = createHttpHandler(host, {
    authenticate: () => ({ id: "me", apiVersion: 1, capabilities: ["posts:read"] }),
  });

  const requests = [
    ...names.map((name) => [name, { post }, 200]),
    ["post:saved", {}, 400],
    ["posts.get", {}, 403],
    ["post:render", { post }, 503],
  ];
  for (const [name, input, status] of requests as [string, object, number][]) {
    const init = {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify(input),
    };
    const response = await handle(new Request(`http://localhost/hooks/${name}`, init));
    const described = route(name).responses[status];
    const { schema } = json(api.components.responses[described.$ref?.split("/").pop()] ?? described);
    expect([name, response.status, fits(schema, await response.json())]).toEqual([name, status, true]);
  }
  expect(deliveries.map((body) => fits(json(api.webhooks[body.name].post.requestBody).schema, body))).toEqual(
    names.map(() => true),
  );
});

describe("names", () => {
  it("of operations are identifiers, and distinct whatever the case", () => {
    const ids = operationsOf(api).map(({ operationId }) => operationId);
    for (const id of ids) expect(id).toMatch(/^[A-Za-z]\w*$/);
    expect(new Set(ids.map((id) => id.toLowerCase())).size).toBe(ids.length);
    expect(api.paths["/hooks"].get.operationId).toBe("listHooks");
  });

  it("of the catalog's schemas win over ours", () => {
    expect(api.components.schemas.HookError.required).toEqual(["mine"]);
    const { schema } = json(api.components.responses.Error400);
    expect(fits(schema, { error: { code: "InvalidParams", message: "No." } })).toBe(true);
  });
});

it("types an openapi-fetch client", async () => {
  const user = createProject();
  symlinkSync(`${repository}node_modules/openapi-fetch`, user.path("node_modules/openapi-fetch"), "junction");
  user.write({
    "api.ts": astToString(await openapiTS(documentOf(awkward))),
    "reference.ts": astToString(await openapiTS(documentOf(reference))),
    "use.ts": `
      import createClient from "openapi-fetch";
      import type { paths } from "./api.js";

      const client = createClient<paths>();
      const header = { "X-Tenant-Id": "acme" };
      const { data, error } = await client.POST("/hooks/posts.get", { body: { id: "p1" }, params: { header } });
      export const title: string | undefined = data?.result.title;
      export const isDenied = error?.error.code === "PermissionDenied";
      export const name: string | undefined = (await client.GET("/hooks")).data?.hooks[0]?.name;
      await client.POST("/hooks/posts.ping");
      await client.POST("/hooks/odd.value", { body: { anything: 1 } });
      await client.POST("/hooks/invoke", { body: { name: "posts.get", params: { id: "p1" } } });
      // @ts-expect-error
      await client.POST("/hooks/posts.get", { body: { id: 1 } });
      // @ts-expect-error
      await client.POST("/hooks/invoke", { body: { name: "posts.get", params: "u1" } });
    `,
  });
  expect(await user.tsc()).toEqual([]);
});
