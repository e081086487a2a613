import { html, raw } from "hono/html";
import type { Client } from "../../generated/client.js";
import type { MetadataItem } from "../../generated/types.js";
import type { Records } from "./records.js";

/** A published document with its approved comments. `html` escapes all that is put into it. */
export async function publicPage(
  hooks: Client,
  records: Records,
  tenant: { id: string; name: string },
  path: string,
) {
  const document = await records.of(tenant.id, "documents").get(path);
  if (!document?.published) return undefined;
  const { title, content } = document.published;
  const metadata = await hooks.page.metadata({ page: { siteName: tenant.name, title } });
  const comments = await records.of(tenant.id, "comments").list();
  const shown = comments.filter((comment) => comment.path === path && comment.status === "approved");
  const forms = (await hooks.hooks.list()).find(({ name }) => name === "forms.submit")?.url;
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <title>${title}</title>
        <link rel="stylesheet" href="/style.css" />
        ${metadata.map(element)}
      </head>
      <body>
        <article class="card">
          <pre>${content}</pre>
          ${shown.map(({ author, body }) => html`<p><b>${author}:</b> ${body}</p>`)}
        </article>
        ${forms && contactForm(new URL(forms.replace(":form", "contact")).pathname)}
      </body>
    </html>`;
}

function contactForm(action: string) {
  return html`<form class="card" method="post" action="${action}">
    <label>Email <input name="email" type="email" required /></label>
    <label>Message <input name="message" required /></label>
    <button>Send</button>
  </form>`;
}

function element(item: MetadataItem) {
  switch (item.kind) {
    case "meta":
      return html`<meta name="${item.name}" content="${item.content}" />`;
    case "property":
      return html`<meta property="${item.property}" content="${item.content}" />`;
    case "link":
      return html`<link rel="${item.rel}" href="${item.href}" />`;
    case "jsonld":
      return raw(
        `<script type="application/ld+json">${JSON.stringify(item.graph).replaceAll("<", "\\u003c")}</script>`,
      );
  }
}
