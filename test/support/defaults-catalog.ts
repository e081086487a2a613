/** A catalog with defaults at every depth, and a hook that other languages must leave out. */
export const defaultsCatalog = `hookspec: 1
info: { name: defaults, version: 1.0.0 }
defaults: { applyDefaults: true }
schemas:
  Size: { type: integer, default: 10 }
  Page: { fields: { size?: Size } }
  Tree:
    fields:
      open?: { type: boolean, default: true }
      children?: Tree[]
  Clock: { tsType: Date }
hooks:
  posts.list:
    kind: call
    description: Lists posts.
    permissions: { handle: [] }
    input:
      fields:
        limit?: { type: integer, default: 20 }
        page?: { type: Page, default: {} }
        tags?: { type: "string[]", default: [] }
        note?: string | null
        pages?: Page[]
        byName?: Record<string, Page>
        tree?: Tree
        maybe?: Page | null
        either?: Page | Tree
        shape?:
          oneOf:
            - fields: { kind: { const: box }, side?: { type: integer, default: 1 } }
            - fields: { kind: { const: ball }, radius?: { type: integer, default: 2 } }
    output: any
  posts.raw: { kind: call, description: Fills nothing., applyDefaults: false, input: Page, output: any }
  page:changing: { kind: filter, description: Changes a page., input: Page, examples: [{ input: {}, output: { size: 2 } }] }
  query:changing: { kind: filter, description: Changes a query., value: page, input: { fields: { page: Page } } }
  clock:ticked: { kind: action, description: Time has passed., trusted: true, input: { fields: { now: Clock } } }
`;
