# yaml-language-server: $schema=../catalog.schema.json

area:
  name: site-services
  title: Site services
  description: >-
    What the content site offers its plugins. A plugin calls each on `ctx`, as in `ctx.content.get(…)`, and
    gets only its own tenant's data. No other caller can reach them.

schemas:
  Entry:
    description: One piece of content, such as a post.
    fields:
      id: { type: string, description: Its id within its collection. }
      collection: Collection
      isPublished: { type: boolean, description: Whether visitors can see it. }
      content: { type: object, description: The entry's fields. Its collection decides which there are. }

  MediaFile:
    description: An uploaded file.
    fields:
      id: { type: string, description: The file's id. }
      filename: { type: string, description: The name that it was stored under. }
      mimeType: { type: string, description: Its media type. }
      size: { type: integer, minimum: 0, description: Its size in bytes. }

  SiteUser:
    description: Someone whom the site knows, such as a commenter.
    fields:
      email: { type: string, description: Their address. }
      name: { type: string, description: The name that they go by. }

hooks:
  content.get:
    kind: call
    service: true
    description: Read one entry. The result is null if there is none.
    permissions: { invoke: [content:read] }
    input:
      fields:
        collection: Collection
        id: { type: string, description: The entry's id. }
    output: Entry | null
    examples:
      - input: { collection: posts, id: hello }
        output: &hello { id: hello, collection: posts, isPublished: true, content: { title: Hello } }
      - input: { collection: posts, id: missing }
        output: null

  content.list:
    kind: call
    service: true
    description: List the entries of a collection, in the order of their ids.
    permissions: { invoke: [content:read] }
    input: { fields: { collection: Collection } }
    output: Entry[]
    examples:
      - input: { collection: posts }
        output: [*hello]

  media.get:
    kind: call
    service: true
    description: Read what the site knows of one uploaded file. The result is null if there is none.
    permissions: { invoke: [media:read] }
    input: { fields: { id: { type: string, description: The file's id. } } }
    output: MediaFile | null
    examples:
      - input: { id: m1 }
        output: &logo { id: m1, filename: logo.png, mimeType: image/png, size: 2048 }

  media.list:
    kind: call
    service: true
    description: List the site's uploaded files.
    permissions: { invoke: [media:read] }
    output: MediaFile[]
    examples:
      - output: [*logo]

  users.get:
    kind: call
    service: true
    description: Look a person up by their address. The result is null if the site does not know them.
    permissions: { invoke: [read:users] }
    input: { fields: { email: { type: string, description: The address to look for. } } }
    output: SiteUser | null
    examples:
      - input: { email: ada@example.com }
        output: &ada { email: ada@example.com, name: Ada }

  users.list:
    kind: call
    service: true
    description: List the people whom the site knows.
    permissions: { invoke: [read:users] }
    output: SiteUser[]
    examples:
      - output: [*ada]

  email.send:
    kind: call
    service: true
    description: >-
      Send an email in the site's name. It passes through `email:beforeSend`, and the result is the message as
      it was delivered.
    permissions: { invoke: [email:send] }
    timeout: 30000
    input: EmailMessage
    output: EmailMessage
    examples:
      - input: &report { to: ada@example.com, subject: Weekly report, text: Three posts went out. }
        output: *report

  site.get:
    kind: call
    service: true
    description: Read the site's name.
    output: { fields: { name: { type: string, description: The name that visitors see. } } }
    examples:
      - output: { name: Corner Bakery }

  site.url:
    kind: call
    service: true
    description: Give the address of an entry's public page, from the site's root.
    input: { fields: { id: { type: string, description: The entry's id. } } }
    output: string
    examples:
      - input: { id: hello }
        output: /sites/bakery/hello
