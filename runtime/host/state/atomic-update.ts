import type { Scope } from "../../contract/storage/store.js";
import type { StateStore } from "./state-store.js";

/** How long one update may hold up the next of its key. After that they compete, which is slower and as safe. */
const turnMs = 1000;
const maxRefusals = 50;

type Change = (json: string | undefined) => Promise<string>;

/** Stores what `change` makes of a value, and calls it again whenever another writer was faster. */
export function updateAtomically(
  store: StateStore,
  scope: Scope,
  key: string,
  change: Change,
): Promise<void> {
  return new Promise((resolve, reject) => {
    const turn = (end: () => void): void => {
      const timer = setTimeout(end, turnMs);
      void untilStored(store, scope, key, change)
        .finally(() => {
          clearTimeout(timer);
          end();
        })
        .then(resolve, reject);
    };
    const name = [scope.tenant, scope.plugin, scope.space, key].join("\0");
    void store.updates.run(name, () => new Promise<void>(turn));
  });
}

async function untilStored(store: StateStore, scope: Scope, key: string, change: Change): Promise<void> {
  let json = await store.get(scope, key);
  for (let refusals = 0; refusals < maxRefusals;) {
    if (await store.compareAndSet(scope, key, json, await change(json))) return;
    const refused = json;
    json = await store.get(scope, key);
    refusals = json === refused ? refusals + 1 : 0;
  }
  throw new Error(
    `In ${scope.space}, the store's compareAndSet keeps refusing the value that its get gives.`,
  );
}
