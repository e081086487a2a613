import { address, areas, badge, breakable, catalog, hookLink, hooks, prose, schemas } from "./catalog.js";
import { codeBlock } from "./code.js";
import { el, plural, table } from "./dom.js";
import { shapeSection } from "./fields.js";

const lead = (text) => text && el("p.lead", {}, prose(text));
const crumb = (href, text) => el("a.crumb", { href }, text);
const titled = (title, ...content) => el("section", {}, el("h2", {}, title), content);
const page = (title, ...content) => ({ title, content: el("article", {}, content) });

function factList(facts, selector = "dl.facts") {
  return el(
    selector,
    {},
    facts.map(({ label, text }) => el("div", {}, el("dt", {}, label), el("dd", {}, prose(text)))),
  );
}

const isAccess = ({ label }) => label === "Invoke" || label === "Handle";

function hookPage(hook) {
  const { name, kind, usage, output, deprecated } = hook;
  const area = areas.get(hook.area);
  const examples = [
    usage.invoke && codeBlock("Invoke", usage.invoke),
    codeBlock("Handle", usage.handle),
    usage.curl && codeBlock("Over HTTP", usage.curl),
  ];
  const runs = el("p", {}, prose(catalog.kinds.find((each) => each.name === kind).runs));
  return page(
    name,
    crumb(address("areas", area.name), area.title),
    el("div.heading", {}, el("h1.name", {}, breakable(name)), badge(kind)),
    deprecated !== undefined && el("p.deprecation", {}, el("b", {}, "Deprecated. "), prose(deprecated)),
    lead(hook.description),
    factList(hook.facts.filter(isAccess), "dl.facts.access"),
    el(
      "div.columns",
      {},
      el(
        "div",
        {},
        shapeSection("Input", hook.input),
        output && shapeSection(output.title, output),
        hook.metadata && shapeSection("Metadata", hook.metadata),
        hook.errors?.map(errorSection),
        titled("How it runs", runs, factList(hook.facts.filter((fact) => !isAccess(fact)))),
      ),
      el("section.examples", { "aria-label": "Examples" }, examples),
    ),
  );
}

function errorSection({ reason, description, data }) {
  const [title, when] = [`Rejected as ${reason}`, el("p", {}, prose(description))];
  return data ? shapeSection(title, data, when) : titled(title, when);
}

function hookTable(list) {
  const rows = list.map((hook) => [
    hookLink(hook.name),
    badge(hook.kind),
    prose(hook.description),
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
    el("div.heading", {}, el("h3", {}, area.title), el("span", {}, plural(area.hooks.length, "hook"))),
    area.description && el("p", {}, prose(area.description)),
    el("div.mix", { "aria-hidden": true }, mix),
  );
}

function overviewPage() {
  const { info, kinds, open, setup } = catalog;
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
    titled("Before the examples", codeBlock("Every example uses this host and client", setup)),
  );
}

function capabilitiesPage() {
  const unlocks = (label, items) =>
    items.length > 0 && el("div", {}, el("dt", {}, label), el("dd.links", {}, items));
  const sections = catalog.capabilities.map(({ name, description, invokes, handles, open }) =>
    el(
      "section",
      {},
      el("h2.name", {}, name),
      el("p", {}, prose(description)),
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
  const rows = catalog.schemas.map(({ name, description }) => [
    el("a.name", { href: address("schemas", name) }, name),
    prose(description),
  ]);
  return page(
    "Schemas",
    el("h1", {}, "Schemas"),
    lead("The shapes that hooks share."),
    table("list", ["Schema", "Description"], rows),
  );
}

function schemaPage(schema) {
  const mentions = (shape) =>
    shape && [shape, ...shape.fields].some(({ type }) => type.some((part) => part.schema === schema.name));
  const users = catalog.hooks.filter(({ input, output }) => mentions(input) || mentions(output));
  return page(
    schema.name,
    crumb("#/schemas", "Schemas"),
    el("h1.name", {}, schema.name),
    lead(schema.description),
    schema.typeName && el("p", {}, "In TypeScript it is ", el("code", {}, schema.typeName), "."),
    shapeSection("Shape", { ...schema, description: "" }),
    users.length > 0 &&
      titled(
        "Used by",
        el(
          "p.links",
          {},
          users.map(({ name }) => hookLink(name)),
        ),
      ),
  );
}

function errorsPage() {
  const rows = catalog.errors.map(({ code, statuses, meaning }) => [
    el("span.name", {}, code),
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

/** The page for what follows the `#`, decoded. */
export function pageAt(route) {
  const [, section, name] = /^\/([^/]*)\/?(.*)$/s.exec(route || "/") ?? [];
  if (hooks.has(route)) return hookPage(hooks.get(route));
  if (section === "") return overviewPage();
  if (section === "capabilities") return capabilitiesPage();
  if (section === "errors") return errorsPage();
  if (section === "schemas" && name === "") return schemasPage();
  if (section === "schemas" && schemas.has(name)) return schemaPage(schemas.get(name));
  if (section === "areas" && areas.has(name)) return areaPage(areas.get(name));
  const explanation = el(
    "p.lead",
    {},
    "This catalog has nothing called ",
    el("code", {}, name ?? route),
    ". It may have been renamed or removed.",
  );
  return page("Not found", crumb("#/", "Overview"), el("h1", {}, "Not found"), explanation);
}
