import { createHttpHandler } from "hookspec/http";
import { beforeAll, expect, test } from "vitest";
import { fingerprintsOf } from "../../generator/model/fingerprints.js";
import { modelOf, read } from "../catalog/reading.js";
import { generatedProject } from "../support/project.js";
import { defaultsCatalog } from "../support/defaults-catalog.js";

let project, server;
beforeAll(async () => {
  project = await generatedProject(defaultsCatalog);
  server = await project.import("generated/server.ts");
});

/** What the handler of `posts.list` receives. */
async function received(input) {
  const host = await server.createHost({ handlers: { "posts.list": (given) => given } });
  return host.invoke("posts.list", input).finally(() => host.close());
}
const top = { limit: 20, page: { size: 10 }, tags: [] };

test.each([
  ["a missing input", undefined, {}],
  ["only what is absent", { limit: 0, page: { size: undefined }, note: null }, { limit: 0, note: null }],
  [
    "items and maps",
    { pages: [{}, { size: 1 }], byName: { a: {} } },
    { pages: [{ size: 10 }, { size: 1 }], byName: { a: { size: 10 } } },
  ],
  ["a recursive schema", { tree: { children: [{}] } }, { tree: { open: true, children: [{ open: true }] } }],
  ["the only object of a union", { maybe: {} }, { maybe: { size: 10 } }],
  ["the branch that a tag selects", { shape: { kind: "box" } }, { shape: { kind: "box", side: 1 } }],
  ["no branch of a union without a tag", { either: {} }, { either: {} }],
])("applyDefaults fills %s", async (_, input, expected) => {
  expect(await received(input)).toEqual({ ...top, ...expected });
});

test("the caller's input and the default itself stay as they are", async () => {
  const input = Object.freeze({ pages: Object.freeze([Object.freeze({})]) });
  (await received(input)).tags.push("changed");
  expect(await received(input)).toEqual({ ...top, pages: [{ size: 10 }] });
});

test("a getter's value is not taken for absent", async () => {
  class Query {
    #limit = 5;
    get limit() {
      return this.#limit;
    }
  }
  expect(await received(new Query())).toEqual({ ...top, limit: 5 });
});

test("an invalid or circular input is refused as without it", async () => {
  await expect(received({ page: new Date(0) })).rejects.toThrow("page must be JSON, not a Date");
  await expect(received({ limit: "x" })).rejects.toThrow("limit must be an integer");
  const tree = { children: [] };
  tree.children.push(tree, tree);
  await expect(received({ tree })).rejects.toThrow("circular");
});

test("it works over HTTP, and a hook that opts out gets nothing", async () => {
  const echo = (given) => given;
  const host = await server.createHost({ handlers: { "posts.list": echo, "posts.raw": echo } });
  const caller = { id: "web", apiVersion: 1, capabilities: [], hooks: { calls: ["*"] } };
  const handle = createHttpHandler(host, { authenticate: () => caller });
  const post = async (name) => {
    const request = { method: "POST", headers: { "content-type": "application/json" }, body: "{}" };
    return (await handle(new Request(`http://localhost/hooks/${name}`, request))).text();
  };
  expect(await post("posts.list")).toContain(JSON.stringify(top).slice(1, -1));
  expect(await post("posts.raw")).toBe(`{"result":{}}`);
  await host.close();
});

test("a filter's next handler gets the defaults that the one before it dropped", async () => {
  const host = await server.createHost({});
  const seen = [];
  for (const _ of [1, 2]) {
    host.on("page:changing", (page) => (seen.push(page), {}));
    host.on("query:changing", ({ page }) => (seen.push(page), {}));
  }
  expect(await host.invoke("page:changing", {})).toEqual({ size: 10 });
  expect(await host.invoke("query:changing", { page: {} })).toEqual({ size: 10 });
  expect(seen).toEqual(Array(4).fill({ size: 10 }));
  await host.close();
});

test("handlers are typed with the fields present, and callers without", async () => {
  project.write({
    "use.ts": `import { createHost, definePlugin } from "./generated/server.js";
const host = await createHost({
  handlers: {
    "posts.list": ({ limit, page, pages = [], tree, shape, maybe, either }) => {
      const numbers: number[] = [limit, page.size, ...pages.map(({ size }) => size), maybe ? maybe.size : 0];
      const open: boolean[] = tree?.children?.map((child) => child.open) ?? [];
      const side: number = shape?.kind === "box" ? shape.side : 0;
      // @ts-expect-error
      const size: number = either && "size" in either ? either.size : 0;
      return [numbers, open, side, size];
    },
    // @ts-expect-error
    "posts.raw": ({ size }): number => size,
  },
});
definePlugin({ id: "a", version: "1.0.0", hooks: { "page:changing": ({ size }) => ({ size: size + 1 }) } });
host.on("query:changing", ({ page }) => ({ size: page.size + 1 }));
await host.client().posts.list();
await host.invoke("posts.list", { pages: [{}] });
export const sizes: number[] = [(await host.client().page.changing({})).size, (await host.invoke("query:changing", { page: {} })).size];
`,
  });
  expect(await project.tsc()).toEqual([]);
});

test("a fingerprint tells which fields are filled, but not with what", async () => {
  const print = async (keys, field) =>
    fingerprintsOf(
      await modelOf(
        `hooks: { a: { kind: call, description: d, ${keys} input: { fields: { n?: ${field} } } } }`,
      ),
    ).a;
  const filling = await print("applyDefaults: true,", "{ default: 1 }");
  expect(await print("applyDefaults: true,", "{ default: 2 }")).toBe(filling);
  expect(await print("", "{ default: 1 }")).not.toBe(filling);
  expect(await print("applyDefaults: true,", "{}")).toBe(await print("", "{}"));
});

test.each([
  ["{ type: integer, default: ten }", '"n": it must be an integer'],
  ["{ type: Node, default: {} }", "for ever"],
])("the default in %s is refused, since every call would fail", async (field, words) => {
  const { diagnostics } = await read(`schemas: { Node: { fields: { n?: ${field} } } }
hooks: { a: { kind: call, description: d, applyDefaults: true, input: Node } }`);
  expect(diagnostics.find(({ severity }) => severity === "error").message).toContain(words);
});
