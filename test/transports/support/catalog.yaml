hookspec: 1
info: { name: notes, version: 1.0.0, description: A hook of every kind that callers may reach. }

capabilities:
  read: Read notes.
  write: Change notes.
  handle: Handle hooks.

defaults:
  permissions: { invoke: [read], handle: [handle] }

open:
  action: { permissions: { invoke: [read], handle: [handle] } }
  filter: { permissions: { invoke: [read], handle: [handle] } }

schemas:
  Text:
    type: object
    required: [text]
    properties: { text: { type: string } }

hooks:
  notes.echo: { kind: call, description: Give the text back., input: Text, output: Text }
  notes.ping: { kind: call, description: Take no input., output: { type: string } }
  notes.count:
    { kind: call, description: Count code points., input: { type: string }, output: { type: integer } }
  notes.mirror: { kind: call, description: Give any value back., input: {}, output: {} }
  notes.erase: { kind: call, description: Give no output., permissions: { invoke: [write] }, input: Text }
  notes.context: { kind: call, description: Describe the dispatch., output: { type: object } }
  notes.journal:
    kind: call
    description: List what has happened in this tenant.
    output: { type: array, items: { type: string } }
  notes.wait: { kind: call, description: Run until cancelled., timeout: 0, input: Text }
  notes.loop: { kind: call, description: Call itself. }
  notes.missing: { kind: call, description: Have no handler. }
  notes.hidden: { kind: call, description: Be no tool., mcp: false }
  notes.internal: { kind: call, description: Serve only the host., permissions: { invoke: host } }

  editor.read:
    kind: call
    description: Read from a mounted editor.
    target: [text]
    timeout: 60000
    input: Text
    output: Text
  editor.stall: { kind: call, description: Outlast the timeout., target: [text], timeout: 20, input: Text }

  note:saved: { kind: action, description: A note was saved., mcp: true, timeout: 60000, input: Text }
  note:viewed: { kind: action, description: A note was viewed., detached: true, timeout: 60000, input: Text }
  note:title:
    { kind: filter, description: Change a title., mcp: true, timeout: 60000, input: { type: string } }
  note:draft:
    kind: filter
    description: Change a draft or cancel it.
    mcp: true
    value: text
    cancellable: true
    onVoid: error
    timeout: 60000
    input: Text
  note:mayPublish: { kind: gate, description: Allow or deny., mcp: true, timeout: 60000, input: Text }
  note:route:
    {
      kind: first,
      description: Pick a number.,
      mcp: true,
      timeout: 60000,
      input: Text,
      output: { type: integer },
    }
  note:tags:
    {
      kind: collect,
      description: Gather tags.,
      mcp: true,
      timeout: 60000,
      input: Text,
      output: { type: string },
    }
  note:render:
    { kind: provider, description: Render it., mcp: true, timeout: 60000, input: Text, output: Text }
  note:slow: { kind: provider, description: Outlast the timeout., mcp: true, timeout: 20 }
  note:translate: { kind: provider, description: Have no provider., mcp: true }
  note:export: { kind: task, description: Export a note., timeout: 60000, input: Text, output: Text }
  note:archived: { kind: action, description: A note was archived., durable: true, input: Text }
  note:signed: { kind: action, description: Stay in process., trusted: true }
