import { byId, el } from "./dom.js";

export const catalog = JSON.parse(byId("catalog").textContent);

const byName = (list) => new Map(list.map((item) => [item.name, item]));

export const hooks = byName(catalog.hooks);
export const schemas = byName(catalog.schemas);
export const areas = byName(catalog.areas.map((area) => ({ ...area, hooks: [] })));
export const guides = new Map(catalog.guides.map((guide) => [guide.path.slice(0, -".md".length), guide]));
for (const hook of catalog.hooks) areas.get(hook.area).hooks.push(hook);

/** A hook's address is `#name`. Every other page's starts with a slash, which no hook's name can. */
export const address = (section, name) => `#/${section}/${encodeURIComponent(name)}`;

export const guideAddress = ({ path }) =>
  `#/guides/${path.slice(0, -".md".length).split("/").map(encodeURIComponent).join("/")}`;

/** Text in which backticks mark code. */
export function prose(text) {
  const pieces = text.trim().split(new RegExp(catalog.codeSpan));
  // Each span adds two pieces: its fence, and what is inside.
  return pieces.map((piece, index) => {
    if (index % 3 === 2) return el("code", {}, piece.replace(/^ (.+) $/, "$1"));
    return index % 3 === 0 && piece;
  });
}

/** A long name, which may wrap after each of its separators. */
export const breakable = (name) =>
  name.split(/(?<=[.:_])/).flatMap((part, index) => (index > 0 ? [el("wbr"), part] : part));

export const badge = (kind) => el("span.badge", { "data-kind": kind }, kind);

export const hookLink = (name) => el("a.name", { href: `#${name}` }, breakable(name));
