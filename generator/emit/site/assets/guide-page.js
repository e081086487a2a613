import { guideAddress } from "./catalog.js";
import { el, page } from "./dom.js";
import { headingId, markdownBlocks } from "./markdown.js";

export function guidePage(guide) {
  const { title, tree, path } = guide;
  const from = `guides/${path.split("/").map(encodeURIComponent).join("/")}`;
  const body = markdownBlocks(tree, "div.markdown", 2, from) || el("div");
  const contents = [...body.querySelectorAll("h2[id]")].map(({ id, textContent }) =>
    el("a", { href: `${guideAddress(guide)}#${id.slice(headingId("").length)}` }, textContent),
  );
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
