type Scope = { runInAsyncScope<Result>(work: () => Result): Result };
type AsyncHooks = { AsyncResource: new (type: string) => Scope };

const { process } = globalThis as { process?: { getBuiltinModule?: (name: string) => unknown } };
// Not imported, so that this runs where the module does not exist. There is no `AsyncLocalStorage` there either.
const asyncHooks = process?.getBuiltinModule?.("async_hooks") as AsyncHooks | undefined;

const scope = asyncHooks && new asyncHooks.AsyncResource("hookspec");
// The scope has the context that this module was loaded in, which is a request's if a request imported it. Node has
// no public way to leave every context, so its copies of them are dropped by name.
for (const key of Object.getOwnPropertySymbols(scope ?? {})) {
  if (key.description === "kResourceStore" || key.description === "context_frame")
    Reflect.deleteProperty(scope as Scope, key);
}

/** Runs work, and all that it starts, in no request's `AsyncLocalStorage` context. */
export function outsideRequests<Result>(work: () => Result): Result {
  // In a scope of its own, so that an `enterWith` in it is not seen by later work.
  return asyncHooks && scope
    ? scope.runInAsyncScope(() => new asyncHooks.AsyncResource("hookspec").runInAsyncScope(work))
    : work();
}
