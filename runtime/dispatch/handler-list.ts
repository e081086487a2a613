import type { Registration } from "./hook.js";

/**
 * Handlers in the order that they run. It is never changed, so it is also a dispatch's snapshot. What every run
 * reads is packed here, because registrations lie scattered in memory, which the 1,000-hook benchmark pays for.
 */
export class HandlerList {
  readonly handlers: readonly Registration["handler"][];
  /** Some handler works on a copy of its input. */
  readonly copies: boolean;
  readonly registrations: readonly Registration[];

  constructor(registrations: readonly Registration[]) {
    const live = registrations.filter(({ removed }) => !removed);
    this.handlers = live.map(({ handler }) => handler);
    this.copies = live.some(({ getsCopy }) => getsCopy);
    this.registrations = live;
  }
}
