import { HookError } from "hookspec/runtime";
import { definePlugin } from "../../generated/server.js";

export const editorial = definePlugin({
  id: "editorial",
  version: "1.0.0",
  name: "Editorial Rules",
  description: "Keeps unfinished text off the site, and accepts only images.",
  hooks: {
    dvp_before_content_publish: ({ content }) =>
      !String(content["text"]).includes("TODO") || { allow: false, reason: "The text still has a TODO." },
    "content:beforeDelete": ({ id }) =>
      id !== "welcome.md" || { allow: false, reason: "The welcome page stays." },
    "media:beforeUpload"({ file }) {
      if (!file.type.startsWith("image/"))
        throw new HookError("Rejected", `${file.name} is not an image.`, {
          reason: "UnsupportedType",
          data: { accepted: ["image/*"] },
        });
      return { ...file, name: file.name.toLowerCase().replaceAll(" ", "-") };
    },
  },
});

/** Two releases of one plugin. The second also tells search engines what kind of page each is. */
export const seo = (version: "1.0.0" | "2.0.0") =>
  definePlugin({
    id: "seo",
    version,
    name: "SEO",
    description: "Takes a title from the first heading, and describes public pages.",
    capabilities: ["page:inject"],
    hooks: {
      "content:beforeSave": ({ content }) => ({
        ...content,
        title: /^# (.+)/m.exec(String(content["text"]))?.[1],
      }),
      "page:metadata": ({ page }) => [
        { kind: "property", property: "og:title", content: page.title ?? page.siteName },
        { kind: "jsonld", graph: { "@type": "Article", headline: page.title, publisher: page.siteName } },
        ...(version === "2.0.0"
          ? [{ kind: "property", property: "og:type", content: "article" } as const]
          : []),
      ],
    },
  });
