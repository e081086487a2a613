/**
 * Has a double click, or a key that is held down, press a button once. The host may answer between the two clicks, and
 * the second would then repeat the change, or land on the button that has moved into its place.
 */
export function ignoreRepeats(root: HTMLElement): void {
  function ignore(event: Event): void {
    event.preventDefault();
    event.stopPropagation();
  }
  root.addEventListener(
    "click",
    (event) => event.detail > 1 && (event.target as Element).closest("button") && ignore(event),
    true,
  );
  root.addEventListener(
    "keydown",
    (event) =>
      event.repeat &&
      event.key === "Enter" &&
      !(event.target as Element).matches("textarea") &&
      ignore(event),
    true,
  );
}

/** When the element with the focus is removed, gives the focus to the nearest row or section that held it. */
export function keepFocus(root: HTMLElement): void {
  let path: HTMLElement[] = [];
  root.addEventListener("focusin", (event) => {
    path = event.composedPath().filter((each) => each instanceof HTMLElement);
  });
  new MutationObserver(() => {
    if (document.activeElement !== document.body || path[0]?.isConnected !== false) return;
    const holder = path.find((each) => each.isConnected && each.matches("li, form, section, main"));
    holder?.setAttribute("tabindex", "-1");
    holder?.focus({ preventScroll: true });
  }).observe(root, { childList: true, subtree: true });
}
