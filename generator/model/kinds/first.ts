import type { KindTraits } from "./traits.js";

/** A question that the first handler with an answer settles. */
export const first: KindTraits = {
  output: "any",
  outputSuffix: "Output",
  handlerResult: () => ({ form: "output", optional: true, or: null }),
  callerResult: () => ({ form: "output", optional: true }),
  defaults: { invoke: "host", handle: [], errorPolicy: "abort", mcp: false },
  features: ["first", "order"],
  statuses: [],
  hue: 58,
  text: {
    summary: "Handlers run until one answers.",
    runs: "Handlers run until one answers. The caller gets that answer, or `undefined`.",
    changes: "The answer",
    gives: "Output",
    response: "The first answer. `result` is left out if no handler gave one.",
    reply: "The answer, or `null` to pass.",
    emptyReply: "Passes to the next handler.",
  },
};
