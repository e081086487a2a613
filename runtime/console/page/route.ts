import { useEffect, useState } from "preact/hooks";

/** Where the page is. It is kept in the URL's fragment, so that the server needs no routes for it. */
export type Route = Readonly<Partial<Record<"tenant" | "view" | "plugin" | "hook", string>>>;

export const hrefOf = (route: Route): string => `#${new URLSearchParams(route).toString()}`;

const current = (): Route => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

export function useRoute(): Route {
  const [route, setRoute] = useState(current);
  useEffect(() => {
    const follow = (): void => setRoute(current());
    follow();
    addEventListener("hashchange", follow);
    return () => removeEventListener("hashchange", follow);
  }, []);
  return route;
}
