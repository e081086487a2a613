import { catalog, guideAddress, currentPlace, hooks, prose, trees } from "./catalog.js";
import { codeBlock } from "./code.js";
import { el } from "./dom.js";

const images = new Map(catalog.images.map(({ path, url }) => [`guides/${path}`, url]));

/** The generator has parsed each description that has more markup than code. */
const treeOf = (text) => trees.get(text) ?? (text?.trim() ? [{ tag: "p", children: prose(text) }] : []);

/** The id of a heading. The prefix keeps it apart from the ids of the page's frame. */
export const headingId = (anchor) => `heading-${anchor}`;

const headingLevel = ({ tag }) => (/^h\d$/.test(tag) ? Number(tag[1]) : Infinity);

/** Where a relative address leads in `docs/`, from the file `from` there. */
function placeOf(url, from) {
  const root = "https://docs.invalid/";
  const { href, pathname, hash } = new URL(url, root + from);
  try {
    return href.startsWith(root) ? { path: decodeURIComponent(pathname.slice(1)), hash } : {};
  } catch {
    return {};
  }
}

function linkTarget({ url, isOwn }, { from, owner = currentPlace().address }) {
  if (isOwn) return owner + url;
  if (url.startsWith("#/") || (url.startsWith("#") && hooks.has(url.slice(1)))) return url;
  const { path = "", hash } = placeOf(url, from);
  const inGuides = /^guides(?:\/(.*?)\/?)?$/s.exec(path);
  if (inGuides) {
    const [, name = ""] = inGuides;
    const names = [
      name,
      ...["README.md", "readme.md", "index.md"].map((file) => (name ? `${name}/${file}` : file)),
    ];
    const guide = names.map((each) => catalog.guides.find((one) => one.path === each)).find(Boolean);
    if (guide) return guideAddress(guide) + hash;
  }
  // The browser would look for a file beside this page, and not beside the guide.
  return /^(?:[a-z]+:|[/?#])/i.test(url) ? url : from.replace(/[^/]*$/, "") + url;
}

/** Outside code a hook's name needs a separator, so that a hook named `save` leaves that word alone. */
function withHookLinks(text) {
  return text
    .split(/([\w-]+(?:[.:][\w-]+)*)/)
    .map((piece) =>
      /[.:_]/.test(piece) && hooks.has(piece) ? el("a", { href: `#${piece}` }, piece) : piece,
    );
}

/**
 * `from` is the file in `docs/` that holds the same text, `owner` the page that shows all of it, if not this one, and
 * `shift` is added to the level of each heading.
 */
function rendered(node, place) {
  if (!node) return node;
  if (typeof node === "string") return place.inLink || !/\w[.:_]\w/.test(node) ? node : withHookLinks(node);
  if (node instanceof Element) return rendered({ tag: "code", children: [node.textContent] }, place);
  const { tag, children, url, language, start, align, anchor } = node;
  const inner = (more) => children.map((child) => rendered(child, { ...place, ...more }));
  const link = (href) => el("a", { href, rel: "noreferrer" }, inner({ inLink: true }));
  if (tag === "pre") return codeBlock("", { [language]: children[0] });
  if (tag === "code") {
    const code = el("code", {}, children);
    return !place.inLink && hooks.has(children[0]) ? el("a", { href: `#${children[0]}` }, code) : code;
  }
  if (tag === "a") return link(linkTarget(node, place));
  if (tag === "img") {
    // Only the images of the guides are in the page. Any other would have to be loaded.
    const src = images.get(placeOf(url, place.from).path);
    return src
      ? el("img", { src, alt: children[0] })
      : place.inLink
        ? children[0]
        : link(linkTarget(node, place));
  }
  if (tag === "table") return el("div.scrolls", { tabindex: 0 }, el("table", {}, inner()));
  const level = Math.min(6, Math.max(2, headingLevel(node) + place.shift));
  const name = headingLevel(node) <= 6 ? `h${level}` : tag;
  return el(
    name,
    {
      ...(anchor && { id: headingId(anchor) }),
      ...(start && { start }),
      ...(align && { style: `text-align: ${align}` }),
    },
    inner(),
  );
}

/** Blocks of Markdown, with their highest headings at the level `top`. */
export function markdownBlocks(tree, selector, top, from = "") {
  const shift = top - tree.reduce((least, node) => Math.min(least, headingLevel(node)), 6);
  return (
    tree.length > 0 &&
    el(
      selector,
      {},
      tree.map((node) => rendered(node, { from, shift })),
    )
  );
}

/** A description in full, under a section's heading. */
export const described = (text) => markdownBlocks(treeOf(text), "div.markdown", 3);

/** The description of a whole page. */
export const lead = (text) => markdownBlocks(treeOf(text), "div.markdown.lead", 2);

/** A description's first paragraph, for a list. `owner` is the address of the page that has all of it. */
export function summary(text, owner) {
  const opening = treeOf(text).find(({ tag }) => tag === "p");
  return el(
    "span.markdown",
    {},
    opening?.children.map((node) => rendered(node, { from: "", owner })),
  );
}
