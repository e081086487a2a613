import {
  address,
  areas,
  badge,
  catalog,
  chunkOf,
  guides,
  hookLink,
  hooks,
  load,
  prose,
  schemaLink,
  schemas,
} from "./catalog.js";
import { codeBlock } from "./code.js";
import { crumb, el, page, plural, table, titled } from "./dom.js";
import { factList, shapeSection } from "./fields.js";
import { guidePage } from "./guide-page.js";
import { hookPage } from "./hook-page.js";
import { described, headingId, lead, summary } from "./markdown.js";

function hookTable(list) {
  const rows = list.map((hook) => [
    hookLink(hook.name),
    badge(hook.kind),
    summary(hook.description, `#${hook.name}`),
    prose(hook.changes),
  ]);
  return table("list.hooks", ["Hook", "Kind", "Description", "Can change"], rows);
}

function areaPage(area) {
  return page(
    area.title,
    crumb("#/", "Overview"),
    el("h1", {}, area.title),
    lead(area.description),
    hookTable(area.hooks),
  );
}

function areaCard(area) {
  const mix = catalog.kinds.flatMap(({ name }) => {
    const count = area.hooks.filter(({ kind }) => kind === name).length;
    return count > 0
      ? el("i", { "data-kind": name, style: `flex: ${count}`, title: `${name}: ${count}` })
      : [];
  });
  return el(
    "a.card",
    { href: address("areas", area.name) },
    el("div.heading", {}, el("h2", {}, area.title), el("span", {}, plural(area.hooks.length, "hook"))),
    area.description && el("p", {}, summary(area.description).textContent),
    el("div.mix", { "aria-hidden": true }, mix),
  );
}

function overviewPage() {
  const { info, kinds, open, setup, setups } = catalog;
  const kindRows = kinds.map(({ name, runs, exclusive }) => [
    badge(name),
    prose(runs),
    exclusive ? "One" : "Many",
  ]);
  const openNote =
    "Plugins may also exchange untyped hooks that the catalog does not declare, such as `@acme/sync.complete`.";
  return page(
    "Overview",
    el("span.crumb", {}, `${plural(hooks.size, "hook")} in ${plural(areas.size, "area")}`),
    el("h1", {}, info.name),
    lead(info.description),
    el("section.cards", { "aria-label": "Areas" }, [...areas.values()].map(areaCard)),
    titled("Kinds", table("list", ["Kind", "How it runs", "Handlers"], kindRows)),
    open.map(({ kind, facts }) => titled(`Open ${kind}s`, el("p", {}, prose(openNote)), factList(facts))),
    titled("Before the examples", codeBlock("The examples use this client", { ts: setup, ...setups })),
  );
}

function useCasesPage() {
  const row = ({ name, kind, useCases }) => [
    el(
      "ul.uses",
      {},
      useCases.map((use) => el("li", {}, prose(use))),
    ),
    hookLink(name),
    badge(kind),
  ];
  const sections = [...areas.values()].map((area) => {
    const rows = area.hooks.filter(({ useCases }) => useCases?.length).map(row);
    return (
      rows.length > 0 && titled(area.title, table("list.use-cases", ["You want to", "Hook", "Kind"], rows))
    );
  });
  const title = "Which hook for what?";
  return page(
    title,
    el("h1", {}, title),
    lead("Find what you want to do, or describe it in the search box."),
    sections,
  );
}

function capabilitiesPage() {
  const unlocks = (label, items) =>
    items.length > 0 && el("div", {}, el("dt", {}, label), el("dd.links", {}, items));
  const sections = catalog.capabilities.map(({ name, description, invokes, handles, open }) =>
    el(
      "section",
      {},
      el("h2.name", { id: headingId(name) }, name),
      described(description),
      el(
        "dl.facts",
        {},
        unlocks("To invoke", invokes.map(hookLink)),
        unlocks("To handle", handles.map(hookLink)),
        unlocks("Also to", open.join(", ")),
      ),
    ),
  );
  return page(
    "Capabilities",
    el("h1", {}, "Capabilities"),
    lead("What a caller or a plugin can hold, and the hooks that need each."),
    sections,
  );
}

function schemasPage() {
  const rows = catalog.schemas.map(({ name, about }) => [schemaLink(name), about]);
  return page(
    "Schemas",
    el("h1", {}, "Schemas"),
    lead("The shapes that hooks share."),
    table("list", ["Schema", "Description"], rows),
  );
}

/** The hooks and the other schemas that link to a schema. The page does not wait for them. */
function usersOf({ name }) {
  const place = el("div");
  const uses = (each) => each.mentions.includes(name) && each.name !== name;
  const fill = () => {
    const links = [
      ...catalog.hooks.filter(uses).map((hook) => hookLink(hook.name)),
      ...catalog.schemas.filter(uses).map((other) => schemaLink(other.name)),
    ];
    if (links.length > 0) place.replaceWith(titled("Used by", el("p.links", {}, links)));
  };
  load("lookup").then(fill, ({ message }) => place.append(message));
  return place;
}

function schemaPage(schema) {
  return page(
    schema.name,
    crumb("#/schemas", "Schemas"),
    el("h1.name", {}, schema.name),
    lead(schema.description),
    schema.typeName && el("p", {}, "In TypeScript it is ", el("code", {}, schema.typeName), "."),
    shapeSection("Shape", { ...schema, description: "" }),
    usersOf(schema),
  );
}

function errorsPage() {
  const rows = catalog.errors.map(({ code, statuses, meaning }) => [
    el("span.name", { id: headingId(code) }, code),
    statuses,
    prose(meaning),
  ]);
  const intro =
    "Every failure is a `HookError` with one of these codes. Over HTTP it is `{ error: { code, message, issues? } }`.";
  return page(
    "Errors",
    el("h1", {}, "Errors"),
    lead(intro),
    table("list", ["Code", "HTTP", "Meaning"], rows),
  );
}

export function problemPage(title, ...explanation) {
  return page(title, crumb("#/", "Overview"), el("h1", {}, title), el("p.lead", {}, explanation));
}

/** The page for what follows the `#`, decoded: how to `draw` it, and the `chunk` that must be loaded first. */
export function pageAt(route) {
  const [, section, name] = /^\/([^/]*)\/?(.*)$/s.exec(route || "/") ?? [];
  const [hook, schema, area] = [hooks.get(route), schemas.get(name), areas.get(name)];
  if (hook) return { chunk: chunkOf(areas.get(hook.area)), draw: () => hookPage(hook) };
  if (section === "") return { draw: overviewPage };
  if (section === "capabilities") return { draw: capabilitiesPage };
  if (section === "use-cases") return { chunk: "lookup", draw: useCasesPage };
  if (section === "guides" && guides.has(name)) return { draw: () => guidePage(guides.get(name)) };
  if (section === "errors") return { draw: errorsPage };
  if (section === "schemas" && name === "") return { chunk: "lookup", draw: schemasPage };
  if (section === "schemas" && schema) return { chunk: schema.chunk, draw: () => schemaPage(schema) };
  if (section === "areas" && area) return { chunk: chunkOf(area), draw: () => areaPage(area) };
  const missing = el("code", {}, name || route);
  return {
    draw: () =>
      problemPage(
        "Not found",
        "This catalog has nothing called ",
        missing,
        ". It may have been renamed or removed.",
      ),
  };
}
