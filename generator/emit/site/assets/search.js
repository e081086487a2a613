import { keywordScores } from "../../../../runtime/search/keywords.js";
import { catalog } from "./catalog.js";

const plainText = (node) => (typeof node === "string" ? node : ` ${node.children.map(plainText).join("")} `);

/** Each hook with the names of its fields, and each guide as search reads a hook. Both are made for the first search. */
let fieldNames;
let guideTexts;

function fieldNamesOf({ input, output }) {
  const paths = [input, output].flatMap((shape) => shape?.fields.map(({ path }) => path) ?? []);
  return new Set(
    paths
      .join(" ")
      .toLowerCase()
      .match(/[\p{L}\p{N}_$@-]+/gu),
  );
}

/** The hooks that pass the filters, in the order that `client.hooks.search` gives. Those with a field of that name follow. */
export function matching({ query, kinds, capability }) {
  const needs = (requirement) => requirement !== "host" && requirement.includes(capability);
  const passing = catalog.hooks.filter(
    ({ kind, permissions }) =>
      (kinds.length === 0 || kinds.includes(kind)) &&
      (!capability || needs(permissions.invoke) || needs(permissions.handle)),
  );
  if (!query) return passing;
  fieldNames ??= new Map(catalog.hooks.map((hook) => [hook, fieldNamesOf(hook)]));
  const withField = passing.filter((hook) => fieldNames.get(hook).has(query.toLowerCase()));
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
