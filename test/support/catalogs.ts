/** A small catalog in three files, as a project's files. */
export const blog = {
  "spec/catalog.yaml": `hookspec: 1
info: { name: blog, version: 1.0.0 }
capabilities:
  posts:read: Read posts.
`,
  "spec/posts.yaml": `schemas:
  Post:
    type: object
    required: [id, title]
    properties:
      id: { type: string }
      title: { type: string, minLength: 1 }
hooks:
  posts.get:
    kind: call
    description: Fetch one post.
    permissions: { invoke: [posts:read] }
    input: { type: object, required: [id], properties: { id: { type: string } } }
    output: Post
    examples: [{ input: { id: p1 }, output: { id: p1, title: Hello } }]
`,
  "spec/users.yaml": `hooks:
  users.joined:
    kind: action
    description: Someone has signed up.
    input: { type: object, properties: { email: { type: string, format: email } } }
`,
};

/** Any number of calls in one area, as the content of a catalog file. */
export function calls(area: string, count: number) {
  const call = (index: number) => ({
    kind: "call",
    description: `Call ${index} of ${area}.`,
    input: { type: "object", properties: { [`field${index}`]: { type: "integer", maximum: index } } },
    output: { type: "string" },
  });
  return {
    hooks: Object.fromEntries(
      Array.from({ length: count }, (_, index) => [`${area}.c${index}`, call(index)]),
    ),
  };
}
