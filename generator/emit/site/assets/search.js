import { areas, catalog } from "./catalog.js";

const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

let index;

function entryOf(hook) {
  const fields = [hook.input, hook.output].flatMap((shape) => shape?.fields.map(({ path }) => path) ?? []);
  const rest = [hook.kind, areas.get(hook.area).title, ...fields].join(" ");
  return { hook, texts: [hook.name, hook.description, rest].map(fold) };
}

/** Lower is better: the name itself, then part of it, the description, and last a field. */
function rank({ texts }, word) {
  if (texts[0] === word) return 0;
  const found = texts.findIndex((text) => text.includes(word));
  return found < 0 ? Infinity : found + 1;
}

/** The hooks that pass the filters and have every word, best first. */
export function matching({ query, kinds, capability }) {
  const needs = (requirement) => requirement !== "host" && requirement.includes(capability);
  const passes = ({ kind, permissions }) =>
    (kinds.length === 0 || kinds.includes(kind)) &&
    (!capability || needs(permissions.invoke) || needs(permissions.handle));
  const words = fold(query).split(/\s+/).filter(Boolean);
  if (words.length === 0) return catalog.hooks.filter(passes);
  index ??= catalog.hooks.map(entryOf);
  return index
    .filter(({ hook }) => passes(hook))
    .map((entry) => ({ hook: entry.hook, score: words.reduce((sum, word) => sum + rank(entry, word), 0) }))
    .filter(({ score }) => score < Infinity)
    .sort((a, b) => a.score - b.score)
    .map(({ hook }) => hook);
}
