import { catalog, currentPlace, isLoaded, load } from "./catalog.js";
import { byId, el } from "./dom.js";
import { headingId } from "./markdown.js";
import { pageAt, problemPage } from "./pages.js";
import { changeStep, ifAllowed } from "./places.js";
import { followAddress, markCurrent, startSidebar } from "./sidebar.js";

const main = byId("main");

/** Counts the pages that were asked for, so that one which loads late does not replace a newer one. */
let visits = 0;

/** Shows what the address says. */
async function show() {
  const visit = ++visits;
  const earlier = changeStep();
  const { route, anchor } = currentPlace();
  const listed = followAddress();
  const { chunk, draw } = pageAt(route);
  let problem;
  if (visit > 1) enterContent();
  if (!isLoaded(chunk)) {
    main.replaceChildren(el("p", {}, "Loading…"));
    await load(chunk).catch(({ message }) => (problem = problemPage("Not loaded", message)));
    if (visit !== visits) return;
  }
  const { title, content } = problem ?? draw();
  document.title = `${title} · ${catalog.info.name}`;
  main.replaceChildren(content);
  const heading = !earlier && anchor && byId(headingId(anchor));
  if (heading) heading.scrollIntoView();
  else scrollTo(0, earlier?.page ?? 0);

  const isFiltered = await listed;
  if (visit !== visits) return;
  // An address with filters and no page asks for the list.
  if (earlier ? earlier.isBrowsing : isFiltered && location.hash === "") setMenu(true);
  markCurrent(route);
  if (earlier) byId("results").scrollTop = earlier.list;
}

/** On a narrow screen the sidebar takes the place of the content while it is open. */
function setMenu(isOpen) {
  document.body.classList.toggle("browsing", isOpen);
  byId("menu").setAttribute("aria-expanded", isOpen);
}

function enterContent() {
  setMenu(false);
  main.focus({ preventScroll: true });
}

function startTheme() {
  const button = byId("theme");
  const system = matchMedia("(prefers-color-scheme: dark)");
  const { dataset } = document.documentElement;
  const isDark = () => (dataset.theme ? dataset.theme === "dark" : system.matches);
  const reflect = () => button.setAttribute("aria-pressed", isDark());
  dataset.theme = ifAllowed(() => localStorage.getItem("hookspec-theme")) ?? "";
  reflect();
  system.addEventListener("change", reflect);
  button.addEventListener("click", () => {
    dataset.theme = isDark() ? "light" : "dark";
    ifAllowed(() => localStorage.setItem("hookspec-theme", dataset.theme));
    reflect();
  });
}

// Unlike `hashchange`, this also fires for a step that changes only the filters.
addEventListener("popstate", () => void show());

addEventListener("keydown", (event) => {
  const isTyping = event.target.matches("input, select, textarea");
  if ((event.key === "/" && !isTyping) || (event.key === "k" && (event.ctrlKey || event.metaKey))) {
    event.preventDefault();
    byId("search").select();
    byId("search").focus();
  }
  if (event.key === "Escape") setMenu(false);
});

byId("skip").addEventListener("click", (event) => {
  event.preventDefault();
  enterContent();
});
byId("menu").addEventListener("click", () => setMenu(!document.body.classList.contains("browsing")));
byId("search").addEventListener("input", ({ target }) => target.value && setMenu(true));
// A link to the page that is already showing changes no address.
byId("sidebar").addEventListener(
  "click",
  ({ target }) => target.closest("a[aria-current]") && enterContent(),
);

startTheme();
startSidebar();
void show();
