hookspec: 1
info: { name: blog, version: 1.0.0 }
schemas:
  Post:
    type: object
    required: [id]
    properties:
      id: { type: string }
      summary: { type: string }
      publishedAt: { type: [string, "null"] }
      views: { type: integer }
  Block:
    oneOf:
      - {
          type: object,
          required: [kind, text],
          properties: { kind: { const: text }, text: { type: string } },
        }
      - { type: object, required: [kind, url], properties: { kind: { const: image }, url: { type: string } } }
  Contact:
    anyOf:
      - { type: object, required: [name], properties: { name: { type: string } } }
      - {
          type: object,
          required: [name, email],
          properties: { name: { type: string }, email: { type: string } },
        }
  Trip:
    allOf:
      - oneOf: [{ fields: { by: { const: rail } } }, { fields: { by: { const: air } } }]
      - oneOf: [{ fields: { pay: { const: cash } } }, { fields: { pay: { const: card } } }]
hooks:
  posts.get:
    kind: call
    description: Fetch a post.
    input:
      type: object
      required: [id]
      properties: { id: { type: string }, maxAge: { type: integer }, from: { type: [string, "null"] } }
    output: Post
  post:beforeSave: { kind: filter, description: Change a post., input: Post }
  post:saved: { kind: action, description: A post was saved., input: Post }
  post:mayDelete: { kind: gate, description: Allow or deny., input: Post }
  post:subtitle: { kind: filter, description: Change or clear it., input: { type: [string, "null"] } }
  post:anything: { kind: filter, description: Change any value., input: {} }
  post:script: { kind: action, description: Stay in process., trusted: true }
