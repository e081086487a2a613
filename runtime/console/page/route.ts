import { useLayoutEffect, useState } from "preact/hooks";

/** Where the page is, with its filters. It is kept in the URL's fragment, so that the server needs no routes for it. */
export type Route = Readonly<Record<string, string | undefined>>;

export function hrefOf(route: Route): string {
  const given = Object.entries(route).filter((entry): entry is [string, string] => Boolean(entry[1]));
  return `#${new URLSearchParams(given).toString()}`;
}

const current = (): Route =>
  Object.fromEntries([...new URLSearchParams(location.hash.slice(1))].filter(([, value]) => value !== ""));

/** How many forms have changes that are not saved. */
let unsaved = 0;

/** The route, and a way to change its filters that adds nothing to the browser's history. */
export function useRoute(): [route: Route, filter: (changes: Route) => void] {
  const [route, setRoute] = useState(current);
  useLayoutEffect(() => {
    function follow({ oldURL }: HashChangeEvent): void {
      if (unsaved > 0 && !confirm("Leave this page? Your changes are not saved."))
        history.pushState(null, "", oldURL);
      setRoute(current());
    }
    addEventListener("hashchange", follow);
    return () => removeEventListener("hashchange", follow);
  }, []);
  function filter(changes: Route): void {
    history.replaceState(null, "", hrefOf({ ...current(), ...changes }));
    setRoute(current());
  }
  return [route, filter];
}

/** Has the browser ask before the page is left, while a form has changes. */
export function useLeaveWarning(hasChanges: boolean): void {
  useLayoutEffect(() => {
    if (!hasChanges) return undefined;
    const warn = (event: Event): void => event.preventDefault();
    unsaved++;
    addEventListener("beforeunload", warn);
    return () => {
      unsaved--;
      removeEventListener("beforeunload", warn);
    };
  }, [hasChanges]);
}
