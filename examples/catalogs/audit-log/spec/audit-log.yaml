hookspec: 1
info: { name: audit, version: 1.0.0, description: Records changes to content. }
extends: [../../../../generated/catalog.json]

schemas:
  AuditEntry:
    description: One change, or an administrator's note.
    fields:
      at: { type: date-time, title: Time }
      action: { enum: [created, changed, deleted, noted] }
      subject: string

hooks:
  audit.list:
    kind: call
    description: List the changes between two days, newest first. Days are in UTC.
    permissions: { invoke: [content:read] }
    mcp: { title: Changes, readOnly: true, openWorld: false }
    input: { fields: { from?: date, to?: date, cursor?: string } }
    output: { fields: { items: "AuditEntry[]", cursor?: string } }

  audit.summary:
    kind: call
    description: Count the entries of the log and the site's documents.
    output: { fields: { entries: integer, documents: integer, keptForDays: integer } }

  audit.addNote:
    kind: call
    description: Add a note to the log.
    input: { fields: { note: { type: string, minLength: 3, maxLength: 200 } } }

pages:
  history:
    title: History
    blocks:
      - details: audit.summary
      - { title: Changes, table: audit.list }
      - { title: Add a note, form: audit.addNote }
