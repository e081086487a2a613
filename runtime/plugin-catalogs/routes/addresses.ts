import type { RouteData } from "../../contract/plugins/plugin-catalog.js";

/** The parts of a route's address. */
export interface Address {
  readonly tenant: string;
  readonly plugin: string;
  /** The segments of the rest, decoded. */
  readonly path: readonly string[];
}

/** Writes and reads `<routesUrl>/<tenant>/<plugin><path>`. */
export class RouteAddresses {
  readonly #origin: string | undefined;
  readonly #prefix: string = "";

  constructor(routesUrl: string | undefined) {
    if (routesUrl === undefined) return;
    if (typeof routesUrl !== "string" || !/^https?:\/\/[^?#@]+$/i.test(routesUrl) || !URL.canParse(routesUrl))
      throw new TypeError(
        "The option routesUrl must be a URL with no query, as in https://example.com/plugins.",
      );
    const { origin, pathname } = new URL(routesUrl);
    this.#origin = origin;
    this.#prefix = pathname.replace(/\/$/, "");
  }

  /** A parameter stays as the catalog writes it. */
  urlOf(tenant: string, plugin: string, path: string): string | undefined {
    return this.#origin && `${this.#origin}${this.#prefix}/${encodeURIComponent(tenant)}/${plugin}${path}`;
  }

  /** A request's URL as its sender knows it, whatever proxy it came through. A signature may cover it. */
  publicUrl({ origin, pathname, search }: URL): string {
    return (this.#origin ?? origin) + pathname + search;
  }

  read({ pathname }: URL): Address | undefined {
    if (!pathname.startsWith(`${this.#prefix}/`)) return undefined;
    try {
      const [tenant, plugin, ...path] = segmentsOf(pathname.slice(this.#prefix.length)).map(
        decodeURIComponent,
      );
      return tenant && plugin ? { tenant, plugin, path } : undefined;
    } catch {
      // No route has a broken escape in its address.
      return undefined;
    }
  }
}

const segmentsOf = (path: string): string[] => path.replace(/\/$/, "").split("/").slice(1);

/** The values of a route's parameters, or `undefined` if it does not have this path. */
export function paramsOf(route: RouteData, path: Address["path"]): Record<string, string> | undefined {
  const segments = segmentsOf(route.path);
  const fits = (segment: string, index: number): boolean =>
    segment[0] === ":" ? path[index] !== "" : segment === path[index];
  if (segments.length !== path.length || !segments.every(fits)) return undefined;
  return Object.fromEntries(
    segments.flatMap((each, index) => (each[0] === ":" ? [[each.slice(1), path[index] as string]] : [])),
  );
}

/** Orders routes so that, from the left, text comes before a parameter. */
export function bySpecificity(a: RouteData, b: RouteData): number {
  const keyOf = ({ path }: RouteData): string =>
    segmentsOf(path)
      .map((each) => Number(each[0] === ":"))
      .join("");
  return keyOf(a).localeCompare(keyOf(b));
}
