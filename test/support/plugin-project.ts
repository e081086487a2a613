import { createProject } from "./project.js";

const host = `hookspec: 1
info: { name: site, version: 2.0.0 }
capabilities: { "content:read": Read content. }
schemas:
  Entry: { fields: { id: string, author?: Author } }
  Author: { fields: { name: string } }
  Unused: string
hooks:
  content:saved: { kind: action, description: An entry was saved., input: Entry }
  content.get: { kind: call, description: Fetch an entry., input: string, output: Entry }
`;

/** The catalog of a plugin with a call, a tool, an event, a route and a page. */
export const formsCatalog = `hookspec: 1
info: { name: forms, version: 1.0.0 }
extends: [../../host/generated/catalog.json]
schemas:
  Submission: { fields: { id: string, entry?: Entry } }
hooks:
  forms.list:
    kind: call
    description: List submissions.
    permissions: { invoke: [content:read] }
    input: { fields: { cursor?: string } }
    output: { fields: { items: "Submission[]", cursor?: string } }
  forms.delete: { kind: call, description: Delete one., input: { fields: { id: string } } }
  forms:submitted: { kind: action, description: One has come., input: Submission }
  forms.inbound: { kind: call, description: Take one., route: { method: POST, path: /in/:form } }
pages:
  submissions:
    title: Submissions
    blocks:
      - text: What visitors have sent.
      - { table: forms.list, rowActions: [forms.delete] }
`;

/** It finds the host in a package, and has an `Author` that is not the host's. */
const notifier = `hookspec: 1
info: { name: notifier, version: 1.0.0 }
extends: [site-sdk, ../../forms/generated/catalog.json]
schemas:
  Author: { fields: { email: email } }
hooks:
  notifier.last: { kind: call, description: The last one., output: { fields: { of: Submission, to: Author } } }
`;

/** A project with a host, the plugin `forms` and the plugin `notifier`, which requires it. All are generated. */
export async function pluginProject(outputs) {
  const project = createProject({
    "host/spec/a.yaml": host,
    "forms/spec/a.yaml": formsCatalog,
    "notifier/spec/a.yaml": notifier,
    "node_modules/site-sdk/package.json": { name: "site-sdk" },
  });
  for (const name of ["host", "forms", "notifier"]) {
    const { diagnostics } = await project.generate({ cwd: project.path(name), outputs });
    if (diagnostics.length > 0) throw new Error(JSON.stringify(diagnostics, null, 2));
    project.write({ "node_modules/site-sdk/catalog.json": project.read("host/generated/catalog.json") });
  }
  return project;
}
