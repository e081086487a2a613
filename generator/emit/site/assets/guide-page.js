import { guideAddress } from "./catalog.js";
import { el, page } from "./dom.js";
import { markdownBlocks } from "./markdown.js";

/** The id of a guide's heading. The prefix keeps it apart from the ids of the page's frame. */
export const headingId = (anchor) => `heading-${anchor}`;

export function guidePage(guide) {
  const { title, tree, path } = guide;
  const from = `guides/${path.split("/").map(encodeURIComponent).join("/")}`;
  const body = markdownBlocks(tree, "div.markdown", 2, from) || el("div");
  const seen = new Map();
  const contents = [];
  for (const heading of body.querySelectorAll("h2, h3, h4, h5, h6")) {
    // The anchors are GitHub's, so that a link works in the guide's source too.
    const slug = heading.textContent
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-");
    const repeats = seen.get(slug) ?? 0;
    seen.set(slug, repeats + 1);
    const anchor = repeats > 0 ? `${slug}-${repeats}` : slug;
    heading.id = headingId(anchor);
    if (heading.matches("h2"))
      contents.push(el("a", { href: `${guideAddress(guide)}#${anchor}` }, heading.textContent));
  }
  const aside = el(
    "div.contents",
    { role: "navigation", "aria-label": "On this page" },
    el("b", {}, "On this page"),
    contents,
  );
  return page(
    title,
    el("span.crumb", {}, "Guide"),
    el("h1", {}, title),
    el("div.guide", {}, body, contents.length > 2 && aside),
  );
}
