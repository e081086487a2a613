import { beforeAll, expect, test } from "vitest";
import { createProject } from "../support/project.js";

const catalog = (version, { extra = "", id = "string", title = "title" } = {}) => `hookspec: 1
info: { name: blog, version: ${version} }
hooks:
  post:saved: { kind: action, description: d, input: { fields: { id: string${extra} } } }
  post:deleted: { kind: action, description: d, input: { fields: { id: ${id} } } }
  posts.get: { kind: call, description: d, input: { fields: { id: ${id} } } }
  posts.find: { kind: call, description: d, output: { fields: { ${title}: string } } }
`;

let project, old, unlisted, current;
beforeAll(async () => {
  project = createProject({
    "1.yaml": catalog("1.0.0"),
    "2.yaml": catalog("2.0.0"),
    "spec/hooks.yaml": catalog("3.0.0", { extra: ", by?: string", id: "string | integer", title: "title?" }),
  });
  for (const name of ["1", "2"])
    await project.generate({ spec: `${name}.yaml`, out: name, outputs: ["code", "catalog"] });
  project.write({ "hookspec.config.yaml": "outputs: [code]\ncompatibleWith: [1/catalog.json]" });
  await project.generate();
  [old, unlisted, current] = await Promise.all(
    ["1", "2", "generated"].map((name) => project.import(`${name}/server.ts`)),
  );
});

const start = async ({ definePlugin }, uses) =>
  (await current.createHost({ plugins: [definePlugin({ id: "seo", version: "1.0.0", ...uses })] })).close();
const handling = (name) => ({ hooks: { [name]: () => {} } });

test("a plugin of a listed catalog runs if nothing that it uses has broken", async () => {
  await expect(start(old, { ...handling("post:saved"), calls: ["posts.get"] })).resolves.toBeUndefined();
});

test("it is refused for a change that breaks its side", async () => {
  await expect(start(old, handling("post:deleted"))).rejects.toThrow("handles post:deleted, which differs");
  await expect(start(old, { calls: ["posts.find"] })).rejects.toThrow("calls posts.find, which differs");
});

test("a catalog that is not listed gets no such favor", async () => {
  await expect(start(unlisted, handling("post:saved"))).rejects.toThrow("handles post:saved, which differs");
});

test("a listed file that changes is read again, and one that is missing or damaged is an error", async () => {
  const codes = async () => (await project.generate()).diagnostics.map(({ code }) => code);
  project.write({ "1/catalog.json": { format: 1 } });
  expect(await codes()).toContain("damaged-catalog-json");
  project.remove("1/catalog.json");
  expect(await codes()).toEqual(["config-value"]);
});
