export const catalog = `hookspec: 1
info: { name: blog, version: 1.0.0 }
capabilities: { read: Read., write: Write., mail: Mail. }
schemas:
  Who: { fields: { id: string, tenant: string, caller: string } }
hooks:
  content.get:
    kind: call
    service: true
    description: Read an entry.
    permissions: { invoke: [read] }
    input: { fields: { id: string } }
    output: Who
    examples: [{ input: { id: a }, output: { id: a, tenant: t, caller: c } }]
  content.drafts.clear: { kind: call, service: true, description: Clear., permissions: { invoke: [read, write] } }
  content:saved: { kind: action, description: No service. }
  url: { kind: call, service: true, description: An address., input: string, output: string }
  trace.send: { kind: call, service: true, description: A name that Python has., permissions: { invoke: [mail] } }
  posts.count: { kind: call, description: An ordinary call., output: integer }
  probe: { kind: first, description: Say what the services give., output: any }
`;

export const handlers = {
  "content.get": ({ id }, ctx) => ({ id, tenant: ctx.tenant.id, caller: ctx.caller?.id ?? "host" }),
  "content.drafts.clear"() {},
  url: (path) => `/${path}`,
  "posts.count": () => 1,
};
