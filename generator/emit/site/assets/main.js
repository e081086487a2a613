import { catalog } from "./catalog.js";
import { byId } from "./dom.js";
import { headingId } from "./guide-page.js";
import { pageAt } from "./pages.js";
import { markCurrent, startSidebar } from "./sidebar.js";

const main = byId("main");

function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function show() {
  // A second `#` leads to a heading of a guide.
  const [route, anchor] = location.hash.slice(1).split("#").map(decoded);
  const { title, content } = pageAt(route);
  document.title = `${title} · ${catalog.info.name}`;
  main.replaceChildren(content);
  markCurrent(route);
  const heading = anchor && byId(headingId(anchor));
  if (heading) heading.scrollIntoView();
  else scrollTo(0, 0);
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
  const remembering = (use) => {
    try {
      use(localStorage);
    } catch {
      // Where storage is blocked, the choice lasts until the page is closed.
    }
  };
  remembering((storage) => (dataset.theme = storage.getItem("hookspec-theme") ?? ""));
  reflect();
  system.addEventListener("change", reflect);
  button.addEventListener("click", () => {
    dataset.theme = isDark() ? "light" : "dark";
    remembering((storage) => storage.setItem("hookspec-theme", dataset.theme));
    reflect();
  });
}

addEventListener("hashchange", () => {
  enterContent();
  show();
});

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
show();
