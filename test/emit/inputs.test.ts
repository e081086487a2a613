import { expect, it } from "vitest";
import { createProject } from "../support/project.js";
import { catalogOf, object, ref, text } from "./awkward-catalog.js";

const outputs = ["openapi", "mcp", "docs", "site"] as const;

const catalog = () => ({
  ...catalogOf({
    "posts.get": { output: ref("Post"), permissions: { invoke: ["read"] } },
    "users.saved": { kind: "action" },
    "users.get": { input: object({ id: text }) },
    "audit.log": { kind: "action", trusted: true, input: ref("Entry") },
  }),
  capabilities: { read: "Read." },
  schemas: {
    Post: object({ author: ref("Author") }),
    Author: object({ name: text }),
    Entry: object({ line: text }),
  },
});

const manifests = ["mcp.json", "mcp.portable.json", "openapi.json"];

it.each([
  [
    "a schema two references away",
    (c) => (c.schemas.Author.description = "New."),
    ["docs/posts.md", "docs/schemas.md", ...manifests],
  ],
  ["one hook's input", (c) => (c.hooks["users.get"].input = text), ["docs/users.md", ...manifests]],
  [
    "a schema that no outsider sees",
    (c) => (c.schemas.Entry.required = []),
    ["docs/audit.md", "docs/schemas.md"],
  ],
  [
    "a capability's description",
    (c) => (c.capabilities.read = "New."),
    ["docs/README.md", "docs/guides/write-a-plugin.md"],
  ],
  ["the version", (c) => (c.info.version = "2.0.0"), ["docs/README.md", "docs/llms.txt", "openapi.json"]],
])("an edit to %s makes again just the files that it changes", async (_, edit, changed) => {
  const edited = catalog();
  const project = createProject({ "spec/hooks.json": edited });
  await project.generate({ outputs });
  edit(edited);
  project.write({ "spec/hooks.json": edited });

  let made = 0;
  const { updated } = await project.generate({ outputs, onProgress: (done) => (made = done) });
  expect(updated).toEqual([...changed, "docs/index.html", "docs/llms-full.txt"].sort());
  expect(made).toBe(updated.length);
  expect(await project.generate({ outputs, cache: false })).toMatchObject({ ok: true, updated: [] });
});
