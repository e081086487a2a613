import type { Registration } from "./hook.js";

/** Handlers in the order that they run. It is never changed, so it is also a dispatch's snapshot. */
export class HandlerList {
  readonly registrations: readonly Registration[];
  /** Their functions, side by side. Reading each from its registration is a cache miss where a host has many hooks. */
  readonly handlers: readonly Registration["handler"][];
  /** Some handler works on a copy of its input. */
  readonly copies: boolean;

  constructor(registrations: readonly Registration[]) {
    this.registrations = registrations.filter(({ removed }) => !removed);
    this.handlers = this.registrations.map(({ handler }) => handler);
    this.copies = this.registrations.some(({ getsCopy }) => getsCopy);
  }
}
