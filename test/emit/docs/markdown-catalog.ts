import { catalogOf, object, text } from "../awkward-catalog.js";

/** A description with all the markup that is rendered. */
export const richText = `Fetch a **published** post, by [its id](https://example.com/ids_(all)).

## Limits

- Use \`posts.list\` for many.
- It fires posts.viewed.
  1. First
  2. Second

| Plan | Calls |
| --- | --: |
| Free | \`1|2\` |

> Cached for ~~an hour~~ *a minute*.

\`\`\`json
{ "id": "<p1>",


  "raw": true }
\`\`\``.replace("1|2", "1\\|2");

/** Markup that would run a script or load something, if it were passed on. */
export const hostileTexts = [
  "<img src=x onerror=alert(1)> <script>alert(1)</script>",
  "<!-- open",
  "[a](javascript:alert(1)) [b](JaVaScRiPt&colon;alert(1)) <javascript:alert(1)>",
  "[a](javascript&amp;colon;alert(1)) [b](java&#9;script:alert(1)) [c](vbscript:x)",
  "[a](data:text/html,x) ![b](data:image/png;base64,AA==) [c](file:///etc/hosts)",
  "![a](https://example.com/a.png) ![b](b.png) [![c](https://example.com/c.png)](https://example.com)",
  "\\![a](https://example.com/a.png) !![b](https://example.com/b.png) !posts.list !`posts.list`",
  "[a][b]\n\n[b]: javascript:alert(1)",
  "`a`![](x.png)`` `<img src=x> ``",
  '```"><img src=x>\nnever closed',
  "```constructor\n<img src=x>\n```",
];

/** One pixel. */
const png = Buffer.from(
  "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==",
  "base64",
);

/** A project with those descriptions, and with guides. */
export const markdownProject = {
  "hookspec.config.yaml": "guides: guides\noutputs: [docs, site]\n",
  "spec/hooks.json": catalogOf({
    "posts.get": {
      description: richText,
      useCases: ["Show one <b>post</b>"],
      input: object({ id: { ...text, description: "One of:\n\n- a **slug**\n- a `uuid`" } }),
    },
    "posts.list": {},
    "posts.viewed": { kind: "action" },
    ...Object.fromEntries(
      hostileTexts.map((description, index) => [
        `bad.text${index}`,
        { description, deprecated: description, input: object({ a: { ...text, description } }) },
      ]),
    ),
  }),
  "guides/10-release notes.md": "---\ntitle: 'Release: notes'\n---\n\nNothing yet.\n",
  "guides/2-start.md": `\ufeff# Getting started\r\n\r\nCall \`posts.get\`,\r\nthen read [on refunds](billing/refunds.md#partial-refunds).\r\n\r\n![The flow](billing/flow.png)\r\n`,
  "guides/billing/refunds.md": `${"Text.\n\n".repeat(60)}## Partial refunds\n\n[Back](../2-start.md), or [list](#posts.list).\n\n${"Text.\n\n".repeat(60)}`,
  "guides/billing/flow.png": png,
  "guides/.drafts/secret.md": "# Draft",
  "guides/hostile.md": hostileTexts.join("\n\n"),
};
