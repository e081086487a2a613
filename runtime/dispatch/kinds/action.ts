import type { Rule } from "../hook.js";

/** Every handler runs, and what it returns is ignored. */
export const action: Rule = { accept: () => false, finish: () => undefined };
