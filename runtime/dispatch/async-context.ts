/**
 * The async context (`AsyncLocalStorage`, and on Cloudflare Workers the request) in which it was made. A promise's
 * callback runs in the context that attached it, whoever resolves the promise, so this needs no platform's API.
 */
export class AsyncContext {
  #tasks: (() => void)[] | undefined = undefined;
  #wake: (() => void) | undefined = undefined;

  constructor() {
    this.#hold();
  }

  /** Runs a task in this context, in a microtask. */
  run(task: () => void): void {
    (this.#tasks ??= []).push(task);
    this.#wake?.();
  }

  #hold(): void {
    void new Promise<void>((resolve) => (this.#wake = resolve)).then(() => {
      this.#hold();
      for (const task of this.#tasks?.splice(0) ?? []) task();
    });
  }
}
