import { HookError } from "../../contract/hook-error.js";

const stubs = new WeakSet<object>();

/** A handler that throws `NotImplemented`. Among a host's `handlers` it holds no place, so a plugin or a claim can. */
export function notImplemented(hook: string): () => never {
  const stub = (): never => {
    throw new HookError("NotImplemented", `${hook} has no handler.`, { hook });
  };
  stubs.add(stub);
  return stub;
}

export function isStub(handler: unknown): boolean {
  return stubs.has(handler as object);
}
