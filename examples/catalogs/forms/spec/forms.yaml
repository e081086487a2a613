hookspec: 1
info: { name: forms, version: 1.0.0, description: Takes what visitors send through a form. }
extends: [../../../../generated/catalog.json]

schemas:
  Submission:
    description: What one visitor sent.
    fields:
      at: { type: date-time, title: Received }
      form: string
      email: string
      message: string
      id: string

hooks:
  forms.submit:
    kind: call
    description: Take the fields `email` and `message` from an HTML form.
    route: { method: POST, path: /submit/:form }

  forms.list:
    kind: call
    description: List what visitors have sent, newest first.
    permissions: { invoke: [read:users] }
    mcp: { title: Submissions, readOnly: true, openWorld: false }
    input: { fields: { form?: string, email?: email, cursor?: string } }
    output: { fields: { items: "Submission[]", cursor?: string } }

  forms.delete:
    kind: call
    description: Delete a submission. This cannot be undone.
    input: { fields: { id: string } }

  forms:submitted:
    kind: action
    description: A visitor has sent a form.
    detached: true
    permissions: { handle: [read:users] }
    input: Submission

pages:
  submissions:
    title: Submissions
    blocks:
      - text: What visitors have sent, **newest first**.
      - { table: forms.list, rowActions: [forms.delete] }
