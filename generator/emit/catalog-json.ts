import type { Emitter } from "./emitter.js";

/** The resolved model, for `diff` and other tools. */
export const catalogEmitter: Emitter = {
  name: "catalog",
  emit: (model) => [{ path: "catalog.json", render: () => JSON.stringify(model) }],
};
