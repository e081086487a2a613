import { createContext } from "preact";
import { useContext, useEffect, useState } from "preact/hooks";
import type { Queries, Session } from "../api-types.js";
import type { Api } from "./api.js";
import { hrefOf, type Route } from "./route.js";

/** What every view of one tenant shares. */
export interface Console {
  readonly session: Session;
  readonly api: Api;
  readonly tenantName: string;
  /** Counts the changes that this page has made. Each makes the queries run again. */
  readonly revision: number;
  /** Tells of a change, or of its failure, and refreshes what is shown. */
  readonly announce: (text: string, tone?: "good" | "bad") => void;
}

export const ConsoleContext = createContext<Console | undefined>(undefined);

export const useConsole = (): Console => useContext(ConsoleContext) as Console;

/** Makes links within the present tenant. */
export function useLinks(): (route: Route) => string {
  const { tenant } = useConsole().api;
  return (route) => hrefOf({ tenant, ...route });
}

/** A query's latest answer. After a failure it keeps the answer before, if there was one. */
export interface Answer<Data> {
  readonly data?: Data | undefined;
  readonly error?: string | undefined;
}

const pollMs = 3000;

/** Runs a query, again after each change, and if it is `live`, every few seconds while the page is visible. */
export function useQuery<Name extends keyof Queries>(
  name: Name,
  input: Queries[Name]["input"],
  live = false,
): Answer<Queries[Name]["output"]> {
  const { api, revision } = useConsole();
  const key = JSON.stringify([name, input]);
  const [answer, setAnswer] = useState<Answer<Queries[Name]["output"]> & { key?: string }>({});
  useEffect(() => {
    let isWanted = true;
    let timer: ReturnType<typeof setTimeout> | undefined;
    async function ask(isFirst: boolean): Promise<void> {
      try {
        const data = isFirst || !document.hidden ? await api.query(name, input) : undefined;
        if (isWanted && data) setAnswer({ key, data });
      } catch (failure) {
        const error = (failure as Error).message;
        if (isWanted) setAnswer((before) => ({ ...(before.key === key && before), key, error }));
      }
      if (isWanted && live) timer = setTimeout(() => void ask(false), pollMs);
    }
    void ask(true);
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [api, key, live, revision]);
  return answer.key === key ? answer : {};
}

/** Runs one change at a time, and announces the text that it resolves to, or its failure. */
export function useAction(): { isBusy: boolean; run: (work: () => Promise<string | undefined>) => void } {
  const { announce } = useConsole();
  const [isBusy, setBusy] = useState(false);
  function run(work: () => Promise<string | undefined>): void {
    if (isBusy) return;
    setBusy(true);
    void work()
      .then(
        (text) => text !== undefined && announce(text),
        (error: Error) => announce(error.message, "bad"),
      )
      .finally(() => setBusy(false));
  }
  return { isBusy, run };
}
