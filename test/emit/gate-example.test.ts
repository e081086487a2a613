import { expect, it } from "vitest";
import { generatedProject } from "../support/project.js";
import { catalogOf } from "./awkward-catalog.js";

it("shows a gate's example that denies as denying, in every output", async () => {
  const output = { allow: false, reason: "It is locked." };
  const gate = { kind: "gate", permissions: { invoke: [] }, examples: [{ output }] };
  const project = await generatedProject(catalogOf({ "post.mayDelete": gate }));

  const { paths, webhooks } = JSON.parse(project.read("generated/openapi.json"));
  for (const item of [paths["/hooks/post.mayDelete"], webhooks["post.mayDelete"]]) {
    expect(JSON.stringify(item.post.responses[200])).toContain(JSON.stringify({ result: output }));
  }
  for (const file of ["client/post.ts", "docs/post.md", "docs/index.html"]) {
    expect(project.read(`generated/${file}`)).toContain(output.reason);
  }
});
