import { byId, el } from "./dom.js";

export const catalog = JSON.parse(byId("catalog").textContent);

const byName = (list) => new Map(list.map((item) => [item.name, item]));

export const hooks = byName(catalog.hooks);
export const schemas = byName(catalog.schemas);
export const areas = byName(catalog.areas.map((area) => ({ ...area, hooks: [] })));
export const guides = new Map(catalog.guides.map((guide) => [guide.path.slice(0, -".md".length), guide]));
for (const hook of catalog.hooks) areas.get(hook.area).hooks.push(hook);

/** The tree of each description that has more markup than code. */
export const trees = new Map(catalog.markdown);

function merge(parts) {
  for (const part of parts) {
    for (const hook of part.hooks ?? []) Object.assign(hooks.get(hook.name), hook);
    for (const schema of part.schemas ?? []) Object.assign(schemas.get(schema.name), schema);
    for (const [text, tree] of part.markdown ?? []) trees.set(text, tree);
  }
}
merge(catalog.parts);

/** A large catalog's files that are not yet in the page, and those among them that are on their way. */
const files = new Map(catalog.files);
const loading = new Map();

export const isLoaded = (chunk) => !files.has(chunk);

/** Brings an area, a page of schemas or `lookup` into the page. After a failure it can be tried again. */
export async function load(chunk) {
  if (isLoaded(chunk)) return;
  const src = files.get(chunk);
  if (!loading.has(chunk)) {
    const script = el("script", { src });
    const ended = new Promise((resolve) => {
      for (const type of ["load", "error"]) script.addEventListener(type, () => resolve(script));
    });
    document.head.append(script);
    loading.set(chunk, ended);
  }
  const script = await loading.get(chunk);
  script.remove();
  loading.delete(chunk);
  if (!script.parts)
    throw new Error(
      `Could not load ${src.replace(/\?.*/, "")}. Publish the whole folder, not only this page.`,
    );
  if (files.delete(chunk)) merge(script.parts);
}

export const chunkOf = (area) => `area.${area.slug}`;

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

/** A link in a list, marked if what it leads to is deprecated. */
function nameLink({ name, isDeprecated }, href) {
  const link = el("a.name", { href }, breakable(name));
  return isDeprecated ? el("span", {}, el("s", {}, link), " ", el("small", {}, "deprecated")) : link;
}

export const hookLink = (name) => nameLink(hooks.get(name), `#${name}`);
export const schemaLink = (name) => nameLink(schemas.get(name), address("schemas", name));

/** What follows the address's first `#`: the page, and after a second `#` a heading on it. */
export function currentPlace() {
  const decoded = (text) => {
    try {
      return decodeURIComponent(text);
    } catch {
      return text;
    }
  };
  const [route, anchor] = location.hash.slice(1).split("#");
  return { route: decoded(route), anchor: anchor && decoded(anchor), address: `#${route}` };
}
