// Remembers where the reader was at each step of the history. The browser cannot, since it scrolls before a page is drawn.
import { byId } from "./dom.js";

const storageKey = "hookspec-places";

/** Storage may be blocked, and a sandboxed frame may not change its history. The page works without both. */
export function ifAllowed(use) {
  try {
    return use();
  } catch {
    return undefined;
  }
}

const places = new Map(ifAllowed(() => JSON.parse(sessionStorage.getItem(storageKey))));
let step;

function notePlace() {
  if (step === undefined) return;
  const isBrowsing = document.body.classList.contains("browsing");
  places.set(step, { page: scrollY, list: byId("results").scrollTop, isBrowsing });
}

/** Notes the place that is being left, and gives that of the new step, if the reader has been there. */
export function changeStep() {
  notePlace();
  step = history.state?.step ?? Math.random();
  ifAllowed(() => history.replaceState({ step }, ""));
  return places.get(step);
}

history.scrollRestoration = "manual";
addEventListener("pagehide", () => {
  notePlace();
  ifAllowed(() => sessionStorage.setItem(storageKey, JSON.stringify([...places].slice(-100))));
});
