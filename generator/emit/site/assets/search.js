import { keywordScores } from "../../../../runtime/search/keywords.js";
import { address, catalog } from "./catalog.js";

const plainText = (node) => (typeof node === "string" ? node : ` ${node.children.map(plainText).join("")} `);

/** Each guide as search reads a hook. It is made for the first search. */
let guideTexts;

/** The hooks that pass the filters, in the order that `client.hooks.search` gives. Those with a field of that name follow. A query needs `lookup`. */
export function matching({ query, kinds, capability }) {
  const needs = (requirement) => requirement !== "host" && requirement.includes(capability);
  const passing = catalog.hooks.filter(
    ({ kind, permissions }) =>
      (kinds.length === 0 || kinds.includes(kind)) &&
      (!capability || needs(permissions.invoke) || needs(permissions.handle)),
  );
  if (!query) return passing;
  const withField = passing.filter((hook) => hook.fieldNames.split(" ").includes(query.toLowerCase()));
  // Whoever types `resource_id` or `isNew` means that field, and not its words.
  const isFieldName = withField.length > 0 && /\p{Ll}\p{Lu}|_/u.test(query);
  const ranked = [...keywordScores(catalog.hooks, new Set(passing), query).keys()];
  return [...new Set([...ranked.filter(({ name }) => !isFieldName || name.includes(query)), ...withField])];
}

/** The guides that match, by the same ranking. */
export function matchingGuides(query) {
  if (!query) return catalog.guides;
  guideTexts ??= catalog.guides.map((guide) => ({
    guide,
    name: guide.title,
    description: guide.tree.map(plainText).join(""),
  }));
  return [...keywordScores(guideTexts, new Set(guideTexts), query).keys()].map(({ guide }) => guide);
}

/** All else that has a name and a place on a page. */
const namedThings = [
  ...catalog.schemas.map(({ name }) => ({ name, what: "schema", href: address("schemas", name) })),
  ...catalog.areas.map(({ name, title }) => ({ name: title, what: "area", href: address("areas", name) })),
  ...catalog.capabilities.map(({ name }) => ({
    name,
    what: "capability",
    href: `#/capabilities#${encodeURIComponent(name)}`,
  })),
  ...catalog.errors.map(({ code }) => ({ name: code, what: "error", href: `#/errors#${code}` })),
];

/** The schemas, areas, capabilities and errors whose names hold the query, the closest first. */
export function matchingNames(query) {
  const letters = (text) => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
  const wanted = letters(query);
  if (wanted === "") return [];
  return namedThings
    .filter(({ name }) => letters(name).includes(wanted))
    .sort((a, b) => (b.name === query) - (a.name === query) || a.name.length - b.name.length)
    .slice(0, 3);
}
