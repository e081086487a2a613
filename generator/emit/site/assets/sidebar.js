import { areas, catalog, guideAddress, hooks, isLoaded, load } from "./catalog.js";
import { byId, el, plural } from "./dom.js";
import { matching, matchingGuides, matchingNames } from "./search.js";

const search = byId("search");
const capability = byId("capability");
const results = byId("results");
const guideList = el("div", { id: "guides" });
const nameList = el("div", { id: "names" });
const chips = catalog.kinds.map(({ name }) =>
  el("button.badge", { "data-kind": name, "aria-pressed": false }, name),
);
const isPressed = (chip) => chip.getAttribute("aria-pressed") === "true";

/** Rows come in blocks, which the browser lays out only as they scroll into view. */
const blockSize = 40;

const rows = new Map(
  catalog.hooks.map(({ name, kind, isDeprecated }) => {
    const label = el(isDeprecated ? "s" : "span", {}, name);
    return [
      name,
      el(
        "a",
        { href: `#${name}`, title: name, tabindex: -1, "data-kind": kind },
        label,
        el("small", {}, isDeprecated ? `deprecated ${kind}` : kind),
      ),
    ];
  }),
);

const guideLinks = new Map(
  catalog.guides.map((guide) => [guide, el("a", { href: guideAddress(guide) }, guide.title)]),
);
const useCasesLink = catalog.hasUseCases && el("a", { href: "#/use-cases" }, "Which hook for what?");

let shown = [];
/** Where Enter in the search box leads. */
let best;
let tabStop;
let current;

/** The list is one stop for the Tab key, and the arrow keys move inside it. */
function moveTabStop(row) {
  if (tabStop) tabStop.tabIndex = -1;
  tabStop = row;
  if (row) row.tabIndex = 0;
}

function blocks(list) {
  return Array.from({ length: Math.ceil(list.length / blockSize) }, (_, index) => {
    const part = list.slice(index * blockSize, (index + 1) * blockSize);
    return el(
      "div.rows",
      { style: `--rows: ${part.length}` },
      part.map(({ name }) => rows.get(name)),
    );
  });
}

function byArea(found) {
  const wanted = new Set(found);
  return [...areas.values()].flatMap((area) => {
    const list = area.hooks.filter((hook) => wanted.has(hook));
    return list.length > 0 ? el("section", {}, el("h2", {}, area.title), blocks(list)) : [];
  });
}

/** What the controls say, as the address holds it. */
function chosenFilters() {
  const kinds = chips.filter(isPressed).map((chip) => chip.dataset.kind);
  const all = { q: search.value.trim(), kind: kinds.join(), capability: capability.value };
  return Object.fromEntries(Object.entries(all).filter(([, value]) => value));
}

/** Makes the lists agree with the controls. Only the first search of a large catalog has to wait. */
async function filter() {
  if (chosenFilters().q && !isLoaded("lookup")) {
    shown = [];
    best = undefined;
    results.replaceChildren(el("p", {}, "Searching…"));
    try {
      await load("lookup");
    } catch ({ message }) {
      return results.replaceChildren(el("p", {}, message));
    }
  }
  const filters = chosenFilters();
  const { q: query = "", kind } = filters;
  const isFiltered = Object.keys(filters).length > 0;
  const found = matching({ query, kinds: kind?.split(",") ?? [], capability: capability.value });
  // A search result says what its hook does, since it may have matched that and not the name.
  if (query)
    for (const { name, description, about = description.split("\n")[0].slice(0, 120) } of found)
      rows.get(name).dataset.about = about;
  results.classList.toggle("ranked", query !== "");
  const pages = [!query && useCasesLink, ...matchingGuides(query).map((guide) => guideLinks.get(guide))];
  guideList.replaceChildren(...pages.filter(Boolean));
  const named = matchingNames(query);
  nameList.replaceChildren(
    ...named.map(({ name, what, href }) => el("a", { href }, name, " ", el("small", {}, what))),
  );
  const content =
    found.length === 0 ? el("p", {}, "No hook matches.") : query ? blocks(found) : byArea(found);
  results.replaceChildren(el("div", {}, content));
  results.scrollTop = 0;
  shown = found.map(({ name }) => rows.get(name));
  const isNamed = named[0]?.name === query && named[0].what !== "area" && !hooks.has(query);
  best = (isNamed ? undefined : shown[0]) ?? nameList.firstChild ?? guideList.firstChild;
  moveTabStop(shown.find((row) => row.hasAttribute("aria-current")) ?? shown[0]);
  byId("count").textContent =
    (isFiltered ? `${found.length.toLocaleString("en")} of ` : "") + plural(hooks.size, "hook");
  byId("clear").hidden = !isFiltered;
}

function update() {
  const url = new URL(location.href);
  for (const name of ["q", "kind", "capability"]) url.searchParams.delete(name);
  for (const [name, value] of Object.entries(chosenFilters())) url.searchParams.set(name, value);
  void filter();
  try {
    history.replaceState(history.state, "", url);
  } catch {
    // A sandboxed frame may not change its address. The filters work without.
  }
}

function apply(settings) {
  search.value = settings.get("q") ?? "";
  capability.value = settings.get("capability") ?? "";
  if (capability.selectedIndex < 0) capability.value = "";
  const kinds = settings.get("kind")?.split(",") ?? [];
  for (const chip of chips) chip.setAttribute("aria-pressed", kinds.includes(chip.dataset.kind));
}

/** Makes the controls and the lists agree with the address. It resolves to whether any filter is on. */
export async function followAddress() {
  const before = JSON.stringify(chosenFilters());
  apply(new URLSearchParams(location.search));
  if (JSON.stringify(chosenFilters()) !== before || !results.firstChild) await filter();
  return Object.keys(chosenFilters()).length > 0;
}

async function openBest() {
  if (!isLoaded("lookup")) await filter();
  best?.click();
}

function onArrow(event) {
  const at = shown.indexOf(event.target);
  const steps = { ArrowDown: at + 1, ArrowUp: at - 1, ...(at >= 0 && { Home: 0, End: shown.length - 1 }) };
  if (event.isComposing || !Object.hasOwn(steps, event.key)) return;
  event.preventDefault();
  const row = shown[steps[event.key]] ?? (at < 0 && event.key === "ArrowDown" && best);
  if (shown.includes(row)) moveTabStop(row);
  if (row) row.focus();
  else if (event.key === "ArrowUp") search.focus();
}

/** Marks the link to the page that is showing. */
export function markCurrent(route) {
  const links = [...byId("sections").children, ...guideLinks.values(), useCasesLink].filter(Boolean);
  const row = rows.get(route);
  current?.removeAttribute("aria-current");
  current = row ?? links.find(({ hash }) => decodeURIComponent(hash) === `#${route || "/"}`);
  current?.setAttribute("aria-current", "page");
  if (!row?.isConnected) return;
  moveTabStop(row);
  const { top, bottom } = row.getBoundingClientRect();
  const frame = results.getBoundingClientRect();
  if (top < frame.top || bottom > frame.bottom) results.scrollTop += top - frame.top - frame.height / 2;
}

export function startSidebar() {
  const sections = [
    ["#/", "Overview", true],
    ["#/capabilities", "Capabilities", catalog.capabilities.length > 0],
    ["#/schemas", "Schemas", catalog.schemas.length > 0],
    ["#/errors", "Errors", true],
  ];
  for (const [href, title, exists] of sections) if (exists) byId("sections").append(el("a", { href }, title));
  for (const { name } of catalog.capabilities) capability.append(el("option", { value: name }, name));
  capability.hidden = catalog.capabilities.length === 0;
  byId("sections").after(guideList, nameList);
  byId("kinds").append(...chips);

  for (const chip of chips) {
    chip.addEventListener("click", () => {
      chip.setAttribute("aria-pressed", !isPressed(chip));
      update();
    });
  }
  byId("clear").addEventListener("click", () => {
    apply(new URLSearchParams());
    update();
    search.focus();
  });
  capability.addEventListener("change", update);
  search.addEventListener("input", update);
  search.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && !event.isComposing) void openBest();
    else onArrow(event);
  });
  results.addEventListener("keydown", onArrow);
}
