import type { Remover } from "../contract/transport.js";
import type { PendingRemover } from "./client-types.js";

/** A transport's promise of a remover. With `removeNow`, the handler can be removed before the promise settles. */
export type Registering = Promise<Remover> & { readonly removeNow?: Remover };

/** Makes a registration both a promise and its own remover. A refusal that nobody waits for goes to `report`. */
export function pendingRemover(
  register: () => Registering,
  report: (error: unknown) => void,
): PendingRemover {
  let registering: Registering;
  try {
    registering = register();
  } catch (error) {
    registering = Promise.reject(error);
  }
  const promise = Promise.resolve(registering);
  let isAwaited = false;
  // After a timer, since `await` calls `then` only in a later microtask.
  promise.catch((error: unknown) => setTimeout(() => isAwaited || report(error)));

  // It gives a promise back because `expect(…).rejects` and `assert.rejects` call a function that they are given.
  const remover = (): unknown => {
    if (registering.removeNow) registering.removeNow();
    else
      promise.then(
        (remove) => remove(),
        () => {},
      );
    return methods;
  };
  const awaited = (): Promise<Remover> => ((isAwaited = true), promise);
  const methods: Omit<Promise<Remover>, typeof Symbol.toStringTag> = {
    // oxlint-disable-next-line no-thenable
    then: (onResult, onThrow) => awaited().then(onResult, onThrow),
    catch: (onThrow) => awaited().catch(onThrow),
    finally: (onEnd) => awaited().finally(onEnd),
  };
  return Object.assign(remover, methods, { [Symbol.toStringTag]: "PendingRemover" });
}
