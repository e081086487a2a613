// The one way to load, refresh, submit and show an error.
import { createContext } from "preact";
import { useContext, useEffect, useRef, useState } from "preact/hooks";
import type { PluginRow, Queries, Session } from "../api-types.js";
import type { Api, ApiError } from "./api.js";
import { nameOf } from "./text.js";
import { hrefOf, type Route } from "./route.js";

/** What every view of one tenant shares. */
export interface Console {
  readonly session: Session;
  readonly api: Api;
  readonly tenantName: string;
  readonly route: Route;
  /** Changes filters in the address. `undefined` removes one. */
  readonly filter: (changes: Route) => void;
  /** Counts the changes that this page has made. Each makes the queries run again. */
  readonly revision: number;
  readonly refresh: () => void;
  /** Tells of a change, or of its failure, and refreshes what is shown. */
  readonly announce: (text: string, tone?: "good" | "bad") => void;
}

export const ConsoleContext = createContext<Console | undefined>(undefined);

export const useConsole = (): Console => useContext(ConsoleContext) as Console;

export const PluginsContext = createContext<Answer<PluginRow[]>>({});

/** The tenant's plugins, which are loaded once for all views. */
export const usePlugins = (): Answer<PluginRow[]> => useContext(PluginsContext);

/** Gives what to call a plugin, by its id. */
export function useNames(): (id: string) => string {
  const { data = [] } = usePlugins();
  return (id) => (id === "host" ? "The host" : nameOf(data.find((each) => each.id === id) ?? { id }));
}

/** Makes links within the present tenant. */
export function useLinks(): (route: Route) => string {
  const { tenant } = useConsole().api;
  return (route) => hrefOf({ tenant, ...route });
}

/** A query's latest answer. After a failure it keeps the answer before, if there was one. */
export interface Answer<Data> {
  readonly data?: Data | undefined;
  readonly error?: ApiError | undefined;
}

const pollMs = { least: 3000, most: 30_000 };

/**
 * Runs a query, and again after each change. If it is `live`, or has failed, it also runs every few seconds while the
 * page is visible. The longer it takes, the less often.
 */
export function useQuery<Name extends keyof Queries>(
  name: Name,
  input: Queries[Name]["input"],
  live = true,
): Answer<Queries[Name]["output"]> {
  const { api, revision } = useConsole();
  const key = JSON.stringify([name, input]);
  const [answer, setAnswer] = useState<Answer<Queries[Name]["output"]> & { key?: string }>({});
  useEffect(() => {
    let isWanted = true;
    let timer: ReturnType<typeof setTimeout> | undefined;
    async function ask(isFirst: boolean): Promise<void> {
      const began = performance.now();
      try {
        if (isFirst || !document.hidden) {
          const data = await api.query(name, input);
          if (isWanted) setAnswer({ key, data });
          if (!live) return;
        }
      } catch (error) {
        if (isWanted)
          setAnswer((before) => ({ ...(before.key === key && before), key, error: error as ApiError }));
      }
      const wait = Math.min(pollMs.least + 5 * (performance.now() - began), pollMs.most);
      if (isWanted) timer = setTimeout(() => void ask(false), wait);
    }
    void ask(true);
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [api, key, live, revision]);
  return answer.key === key ? answer : {};
}

/** Makes a change, and resolves to what to announce, if anything. */
export type Work = () => Promise<string | undefined>;

/** Runs one change at a time, and announces the text that it resolves to, or its failure. */
export function useAction(): { isBusy: boolean; run: (work: Work) => void } {
  const { announce } = useConsole();
  const [isBusy, setBusy] = useState(false);
  // State changes only with the next render, and a second event may come before that.
  const hasBegun = useRef(false);
  function run(work: Work): void {
    if (hasBegun.current) return;
    hasBegun.current = true;
    setBusy(true);
    void work()
      .then(
        (text) => text !== undefined && announce(text),
        (error: ApiError) => error.outage !== "signedOut" && announce(error.message, "bad"),
      )
      .finally(() => {
        hasBegun.current = false;
        setBusy(false);
      });
  }
  return { isBusy, run };
}
