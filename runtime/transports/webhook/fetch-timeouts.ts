interface Dispatcher {
  dispatch(options: object, handler: unknown): boolean;
  readonly isMockActive?: boolean;
}

/**
 * Options that keep `fetch` from giving up by itself, as Node's and Bun's do after 300 s of silence. The handler's
 * timeout is the one that counts. The request still goes through the process's own dispatcher, which may be a proxy.
 */
export function withoutFetchTimeouts(): object {
  const { undici, bun, deno } = (globalThis.process?.versions ?? {}) as Partial<Record<string, string>>;
  if (bun) return { timeout: false };
  if (deno || !undici) return {};
  // The dispatcher exists only once `fetch` has loaded, and the number names the version of its interface.
  const key = Symbol.for(`undici.globalDispatcher.${Number.parseInt(undici) < 8 ? 1 : 2}`);
  const shared = (): Dispatcher => Reflect.get(globalThis, key) as Dispatcher;
  const dispatcher: Dispatcher = {
    dispatch: (options, handler) =>
      shared().dispatch({ ...options, headersTimeout: 0, bodyTimeout: 0 }, handler),
    get isMockActive() {
      return shared().isMockActive === true;
    },
  };
  return { dispatcher };
}
